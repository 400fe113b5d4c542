"""The origin of a URL, read only where a browser could not read it differently."""

import re

_ABSOLUTE = re.compile(
    r"(https?)://([a-z0-9._-]+|\[[0-9a-f:.]+\])(?::([0-9]{1,5}))?(?=[/?#]|\Z)",
    re.ASCII | re.IGNORECASE,
)
_DEFAULT_PORTS = {"http": 80, "https": 443}


def origin_of(url: str) -> str | None:
    """`scheme://host[:port]`, or None for a URL that is relative, odd, or has a user name."""
    if (match := _ABSOLUTE.match(url)) is None:
        return None
    scheme, host, port = match[1].lower(), match[2].lower(), match[3]
    is_default = port is None or int(port) == _DEFAULT_PORTS[scheme]
    return f"{scheme}://{host}" if is_default else f"{scheme}://{host}:{int(port)}"
