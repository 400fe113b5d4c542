"""The conventions of the typed API, applied to every route in one place."""
