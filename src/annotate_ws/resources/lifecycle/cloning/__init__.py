"""Copying a workspace as a template."""
