"""Notes on documents, and replies to them."""
