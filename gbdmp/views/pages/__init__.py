"""Results as pages of tables and notes, for the terminal and for notebooks."""
