"""HTTP plumbing that every face of the service shares."""
