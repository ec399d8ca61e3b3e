"""The twin of semantics/: events and settling, visiting only what has changed."""
