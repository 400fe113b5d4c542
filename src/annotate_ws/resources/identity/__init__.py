"""Who people are and how they prove it: accounts, keys, tokens, sessions and sign-in."""
