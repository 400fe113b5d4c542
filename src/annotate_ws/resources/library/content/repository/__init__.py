"""The queries that folders and documents have in common."""
