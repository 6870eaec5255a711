"""Slater's condition: whether convex constraints can all hold strictly."""
