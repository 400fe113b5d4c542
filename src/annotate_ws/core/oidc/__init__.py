"""The organisation's OpenID provider: verifying its tokens, and mapping them to accounts."""
