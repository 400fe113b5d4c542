"""Finding folders and documents by their words, across workspaces."""
