"""The files that a document had before its present one."""
