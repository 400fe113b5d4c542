"""Checks and TLS settings for outbound requests to URLs that users supply."""

import ssl
from collections.abc import Collection

import httpx


def is_plain_http(url: httpx.URL) -> bool:
    return url.scheme in ("http", "https") and bool(url.host) and not url.userinfo


def is_listed(url: httpx.URL, hosts: Collection[str]) -> bool:
    """Whether the URL's host is in `hosts`.

    It takes a parsed URL, so that the host that is checked is the one that httpx connects to.
    """
    host = url.netloc.decode().lower()  # Has a port only if that is not the default one.
    default_port = 443 if url.scheme == "https" else 80
    return host in hosts or f"{host}:{default_port}" in hosts


def trusted_roots() -> ssl.SSLContext:
    """Trust the system's root certificates and also certifi's, in case the system has none."""
    context = httpx.create_ssl_context(trust_env=False)
    context.load_default_certs()
    return context
