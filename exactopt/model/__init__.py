"""Exact problems and numbers: plain immutable data."""
