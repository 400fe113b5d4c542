"""Workspaces that show another's content."""
