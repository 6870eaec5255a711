"""The rules for claims about linear, transportation, quadratic and semidefinite programs."""
