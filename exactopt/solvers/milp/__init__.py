"""Mixed-integer linear programs: floats find the tree, and each of its leaves is an exact contradiction."""
