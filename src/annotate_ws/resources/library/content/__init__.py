"""What folders and documents have in common: an owner, a name and a place in the tree."""
