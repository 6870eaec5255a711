"""The rules of convex analysis, and those that classify a point. No claim of the core depends on them."""
