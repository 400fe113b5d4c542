"""Telling clients what has changed: the event feed and webhooks."""
