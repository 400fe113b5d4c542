"""What a caller may do in a workspace, and the one path by which it is read and written."""
