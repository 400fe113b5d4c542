"""Notifying clients of changes: the event feed and webhooks."""
