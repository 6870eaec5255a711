"""Explain an infeasible model: the few rows and bounds that conflict, as a short proof."""

from pathlib import Path

from exactopt import convex

result = convex.explain(Path(__file__).with_name("overbooked.lp"))
print(result.conflict)
print(result.explanation)
