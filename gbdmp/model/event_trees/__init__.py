"""Event trees: the paths from each initiating event, and the fault trees as each path has set them."""
