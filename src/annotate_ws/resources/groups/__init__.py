"""Named sets of members."""
