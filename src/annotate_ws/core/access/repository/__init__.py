"""The queries behind the read and write paths."""
