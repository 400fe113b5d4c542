"""Workspaces, folders and documents, behind a typed API and an Annotate-compatible one."""

from importlib.metadata import version

__version__ = version("annotate-ws")
