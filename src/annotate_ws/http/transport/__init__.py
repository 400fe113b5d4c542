"""HTTP plumbing that the typed API, the legacy API and the web page all share."""
