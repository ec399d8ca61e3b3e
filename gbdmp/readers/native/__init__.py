"""Our own model format, as docs/model-format.md defines it."""
