"""A table of sampled data: which columns it has, their values, and their derivatives."""
