"""From a solver's witnesses to a checked result."""
