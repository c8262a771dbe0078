"""A study from a trial's paper and a cohort. `studies` is the way in."""
