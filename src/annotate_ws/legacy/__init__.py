"""The Annotate-compatible API: forms in, text out, and no rules of its own."""
