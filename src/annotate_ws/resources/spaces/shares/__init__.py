"""Stored shares. The calls that share a folder or document are in `library/sharing/`."""
