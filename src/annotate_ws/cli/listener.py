"""The socket that the service listens on."""

import errno
import ipaddress
import os
import socket
import time
from contextlib import suppress

from annotate_ws.kit.errors import StartupError

_LOOPBACK_OF_WILDCARD = {"0.0.0.0": "127.0.0.1", "::": "::1"}
# The workers of a killed server take a moment to release the port.
_RELEASE_SECONDS = 1


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    deadline = time.monotonic() + _RELEASE_SECONDS
    try:
        address = socket.getaddrinfo(host, port, family, socket.SOCK_STREAM)[0][4]
    except (OSError, UnicodeError):
        raise StartupError(f"cannot listen on {host}: no such host") from None
    dual_stack = address[0] == "::" and socket.has_dualstack_ipv6()
    while True:
        try:
            return socket.create_server(address, family=family, dualstack_ipv6=dual_stack)
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                cause = os.strerror(error.errno or errno.EINVAL)
                raise StartupError(f"cannot listen on {host} port {port}: {cause}") from error
            if time.monotonic() > deadline:
                raise StartupError(f"port {port} is in use: choose another with --port") from error
        time.sleep(0.1)


def trusted_proxies() -> list[str]:
    """Return `FORWARDED_ALLOW_IPS`, plus the IPv4-mapped IPv6 form of each IPv4 entry.

    A dual-stack socket reports its IPv4 peers in that form.
    """
    listed = os.environ.get("FORWARDED_ALLOW_IPS", "127.0.0.1,::1").split(",")
    proxies = [each.strip() for each in listed]
    for proxy in proxies.copy():
        with suppress(ValueError):
            network = ipaddress.IPv4Network(proxy)
            proxies.append(f"::ffff:{network.network_address}/{96 + network.prefixlen}")
    return proxies


def local_url(host: str, port: int) -> str:
    """The address at which a client on this machine finds the service."""
    host = _LOOPBACK_OF_WILDCARD.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
