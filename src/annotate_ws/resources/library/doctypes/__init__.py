"""Document types and their custom fields."""
