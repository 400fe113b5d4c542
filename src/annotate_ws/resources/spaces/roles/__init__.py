"""Roles: named sets of flags."""
