"""Results as Matplotlib plots."""
