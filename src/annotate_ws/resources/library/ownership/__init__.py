"""Changing the owner of folders and documents."""
