"""Background subtractors."""
