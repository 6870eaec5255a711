"""Solution files of other solvers."""
