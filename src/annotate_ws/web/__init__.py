"""The workspace page: server-rendered HTML on top of the services."""
