"""The ledger that keeps stored files in step with documents."""
