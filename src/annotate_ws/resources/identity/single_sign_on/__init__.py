"""Signing in to the page at the organisation's OpenID provider."""
