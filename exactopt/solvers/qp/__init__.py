"""Convex quadratic programs."""
