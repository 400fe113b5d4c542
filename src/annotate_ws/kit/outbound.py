"""What holds for every request to a URL that a user gave."""

import ssl
from collections.abc import Collection

import httpx


def is_plain_http(url: httpx.URL) -> bool:
    return url.scheme in ("http", "https") and bool(url.host) and not url.userinfo


def is_listed(url: httpx.URL, hosts: Collection[str]) -> bool:
    """Judges the URL as parsed, so that the host checked is the host connected to."""
    host = url.netloc.decode().lower()  # Has a port only if that is not the default one.
    default_port = 443 if url.scheme == "https" else 80
    return host in hosts or f"{host}:{default_port}" in hosts


def trusted_roots() -> ssl.SSLContext:
    """The system's, and the public ones too, for a system that has none."""
    context = httpx.create_ssl_context(trust_env=False)
    context.load_default_certs()
    return context
