"""Spare the tests and their kernels most of Python's searches for garbage."""

import gc

gc.set_threshold(100_000)
del gc  # A chapter must import whatever it uses.
