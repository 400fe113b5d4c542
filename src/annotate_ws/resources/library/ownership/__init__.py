"""Giving folders and documents to another member."""
