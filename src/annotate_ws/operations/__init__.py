"""Running the service: backups, imports, health checks and background jobs."""
