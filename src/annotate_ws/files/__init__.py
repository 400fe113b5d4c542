"""Stored files: putting, fetching and removing them."""
