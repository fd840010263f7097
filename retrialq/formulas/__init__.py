"""Every formula that a solver uses, written once.

Each is a plain function whose arithmetic works on floats, fractions, decimals and
SymPy symbols alike. The solvers call it with numbers. A chapter calls it with
symbols, and shows that it equals what the chapter has derived.
"""
