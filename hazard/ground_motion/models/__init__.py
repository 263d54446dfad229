"""A module a paper, its coefficients in a CSV beside it."""
