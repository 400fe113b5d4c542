"""Whether a caller may still be shown what an earlier call of theirs created."""
