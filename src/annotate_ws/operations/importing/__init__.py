"""Moving in from another server, through its legacy API."""
