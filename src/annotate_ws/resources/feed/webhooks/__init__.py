"""A workspace's feed, posted to a URL as its creator may read it."""
