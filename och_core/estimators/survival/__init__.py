"""Times to an event: one piecewise-exponential model of both files. docs/survival.md has the formulas."""
