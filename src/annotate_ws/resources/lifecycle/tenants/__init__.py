"""Removing a tenant, and reporting what that would delete."""
