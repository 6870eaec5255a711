"""Proofs about linear and integer programs in the VIPR 1.0 format, for checkers that are not ours."""
