"""For each problem class a short driver, and one module for each method."""
