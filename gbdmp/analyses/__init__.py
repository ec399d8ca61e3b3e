"""What can be asked of a model. The module that holds a command's function bears its name."""
