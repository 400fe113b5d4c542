"""API keys, managed over HTTP."""
