"""The legacy API, tested over HTTP as its clients use it."""
