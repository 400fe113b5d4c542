"""Finding and replacing every copy of an email address."""
