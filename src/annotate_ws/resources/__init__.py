"""The resources, grouped by area. Each has a folder: router, schemas, service and repository."""
