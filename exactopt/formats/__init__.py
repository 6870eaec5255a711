"""One module for each file format, and the arrays that Python callers pass."""
