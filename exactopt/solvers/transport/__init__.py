"""Transportation problems."""
