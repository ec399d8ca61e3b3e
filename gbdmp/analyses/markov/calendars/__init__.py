"""Models with calendars: between dates the model is a chain, and a date is a jump."""
