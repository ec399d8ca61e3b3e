"""The keys of guards, delays and maintenance."""
