"""The legacy API, compatible with Annotate's. It only translates its calls into service calls."""
