"""A folder for each resource: router, schemas, service and repository."""
