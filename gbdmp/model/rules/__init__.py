"""The rules of well-formedness, and the warnings about a model that keeps them."""
