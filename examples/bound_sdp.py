"""Bound an SDP: the Goemans-Williamson relaxation shows that no cut of a pentagon has more than 4.53 edges."""

import numpy as np

import exactopt

shift = np.roll(np.eye(5), 1, axis=0)
laplacian = 2 * np.eye(5) - shift - shift.T
result = exactopt.solve_sdp(-laplacian / 4, [np.diag(row) for row in np.eye(5)], [1] * 5, gap="1e-20")
print(f"{result.status}: the largest cut has at most {float(-result.lower):.12f} edges")
print(f"the proved enclosure has width {float(result.upper - result.lower):.0e}")
