"""Deleting folders and documents, for good or so that they can be restored."""
