"""What folders and documents have in common: an owner, a name and a position in the tree."""
