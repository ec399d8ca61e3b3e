"""The flat arrays that describe a model and its state, and how they are built."""
