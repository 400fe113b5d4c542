"""Changing and deleting an account, which writes to every workspace that knows it."""
