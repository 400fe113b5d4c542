"""The workspace page: services in, HTML out."""
