"""What the classic BDMP of EDF's tools add to a tree: see docs/bdmp.md."""
