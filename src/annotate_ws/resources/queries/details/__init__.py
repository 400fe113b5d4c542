"""Everything about a workspace but its content, in one reply."""
