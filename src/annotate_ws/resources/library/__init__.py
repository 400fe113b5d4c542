"""A workspace's content: folders, documents and notes, and the operations on them."""
