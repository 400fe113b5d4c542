"""The organisation's OpenID provider: its tokens, and whose account they open."""
