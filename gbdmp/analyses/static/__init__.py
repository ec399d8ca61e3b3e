"""Static fault trees, on decision diagrams."""
