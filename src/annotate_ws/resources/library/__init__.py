"""What a workspace holds: folders, documents and notes, and all that is done with them."""
