"""The outbox: mail is queued with the write that causes it, and delivered in the background."""
