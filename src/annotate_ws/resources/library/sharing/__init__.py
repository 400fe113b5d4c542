"""Sharing one folder or document with an account or a group."""
