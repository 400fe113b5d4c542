"""When people wrote their notes."""
