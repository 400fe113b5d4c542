"""The queries of a copy, and of a move to another workspace."""
