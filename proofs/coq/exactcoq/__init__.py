"""The Coq development, as files that `exactopt export --coq` copies from."""
