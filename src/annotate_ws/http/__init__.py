"""HTTP code for the typed API, the legacy API and the web page."""
