"""Downloading a folder as a zip."""
