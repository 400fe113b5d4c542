"""Workspaces, folders and documents, behind a typed API and an Annotate-compatible one."""

from importlib.metadata import version

from annotate_ws import aliases

__version__ = version("annotate-ws")

aliases.install()
