"""Whether the retry of an idempotent call may still be shown what the first call created."""
