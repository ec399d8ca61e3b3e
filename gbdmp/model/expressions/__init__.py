"""Numbers as they are written: expressions over parameters and units."""
