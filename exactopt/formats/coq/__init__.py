"""Certificates as theorems for the Coq proof assistant."""
