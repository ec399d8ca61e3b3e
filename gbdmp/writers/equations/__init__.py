"""A model as equations, for the exports to other languages."""
