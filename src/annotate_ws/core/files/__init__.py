"""The file ledger, which keeps stored files consistent with the documents that use them."""
