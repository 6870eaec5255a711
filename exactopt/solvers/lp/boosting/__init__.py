"""Precision boosting: the simplex method in floats of as many bits as a problem needs. It only proposes bases."""
