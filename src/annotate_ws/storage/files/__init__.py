"""Documents' files: receiving uploads, fetching by URL, and the file store."""
