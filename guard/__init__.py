"""Checks that the current code is backward compatible with each release."""
