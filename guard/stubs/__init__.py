"""Stand-ins, on loopback, for the external services that the server talks to."""
