"""Signing a browser in: links and cookies."""
