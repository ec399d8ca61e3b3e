"""What a plant delivers, and what that costs."""
