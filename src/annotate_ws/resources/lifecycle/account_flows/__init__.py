"""Changing and deleting an account, which writes to every workspace that refers to it."""
