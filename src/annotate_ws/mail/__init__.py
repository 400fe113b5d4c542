"""Invitation mail: queued with the write that causes it, and delivered in the background."""
