"""Prepare the processes that run the tests and the notebooks."""

import os

# They share the cores among themselves, so idle threads would only get in the way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A slow first scan of the fonts prints a notice, and nbval would fail the chapter that
# printed it. So scan them now.
import matplotlib.font_manager  # noqa: F401
