"""The change feed and audit trail of a workspace."""
