"""A backup's queries. They work at any migration's schema."""
