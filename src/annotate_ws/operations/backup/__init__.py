"""Backing up the database and the files together, and restoring them."""
