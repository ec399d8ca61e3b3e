"""Random numbers, and draws from the laws."""
