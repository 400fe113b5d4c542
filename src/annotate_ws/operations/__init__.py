"""Running the service: backups, health and background chores."""
