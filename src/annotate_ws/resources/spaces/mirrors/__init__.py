"""Mirrors: workspaces that show the content of another workspace, their master."""
