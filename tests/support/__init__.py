"""The test harness: a real server on a real PostgreSQL, and clients for both APIs."""
