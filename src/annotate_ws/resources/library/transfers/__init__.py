"""Copying folders and documents, and moving them to another workspace."""
