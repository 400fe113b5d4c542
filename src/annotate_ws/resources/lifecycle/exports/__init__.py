"""Exporting one person's data from every workspace."""
