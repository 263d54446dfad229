"""Ground-motion models: a module a paper, its coefficients in a CSV beside it."""
