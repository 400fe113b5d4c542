"""Giving a retried call its first answer."""
