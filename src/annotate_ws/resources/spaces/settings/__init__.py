"""A workspace's display settings."""
