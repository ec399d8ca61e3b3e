"""What the diagrams of a model show, before any layout: its tree, its processes and its machines."""
