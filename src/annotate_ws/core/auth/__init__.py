"""Who is calling: signatures, tokens and acting for others."""
