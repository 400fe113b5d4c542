"""Webhooks: each posts a workspace's events to a URL, as its creator would see them."""
