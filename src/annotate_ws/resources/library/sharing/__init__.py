"""Giving one folder or document to an account or a group."""
