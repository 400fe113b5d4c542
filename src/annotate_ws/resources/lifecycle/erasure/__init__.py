"""Erasing a person's account and personal data."""
