"""Strict parsing of a URL's origin. A URL that a browser might parse differently is rejected."""

import re
from urllib.parse import urlsplit

_ABSOLUTE = re.compile(
    r"(https?)://([a-z0-9._-]+|\[[0-9a-f:.]+\])(?::([0-9]{1,5}))?(?=[/?#]|\Z)",
    re.ASCII | re.IGNORECASE,
)
_PLAIN_PATH = re.compile(r"(/(?!\.\.?(/|\Z))[\w.~-]+)*", re.ASCII)
_LOOPBACK = re.compile(r"http://(localhost|127(\.[0-9]+){3}|\[::1\])(:[0-9]+)?")
_DEFAULT_PORTS = {"http": 80, "https": 443}


def origin_of(url: str) -> str | None:
    """Return `scheme://host[:port]`, or None if the URL is relative, unusual or has a user name."""
    if (match := _ABSOLUTE.match(url)) is None:
        return None
    scheme, host, port = match[1].lower(), match[2].lower(), match[3]
    is_default = port is None or int(port) == _DEFAULT_PORTS[scheme]
    return f"{scheme}://{host}" if is_default else f"{scheme}://{host}:{int(port)}"


def site_url(url: str) -> str:
    """Validate a site's URL, and return its origin and path with no trailing slash.

    Only a path that needs no escaping is accepted.
    """
    origin, parts = origin_of(url := url.strip()), urlsplit(url)
    path = parts.path.rstrip("/")
    if origin is None or not _PLAIN_PATH.fullmatch(path) or (path and re.search("[?#]", url)):
        raise ValueError(
            "must be like https://app.example.com or https://example.com/dms, "
            "with only letters, digits and -._~ in its path"
        )
    return origin + path


def is_secure_url(url: str) -> bool:
    """Whether the URL is HTTPS, or HTTP to a loopback address."""
    origin = origin_of(url) or ""
    return origin.startswith("https://") or _LOOPBACK.fullmatch(origin) is not None
