"""Coloured labels for documents."""
