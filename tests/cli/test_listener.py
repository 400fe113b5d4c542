import socket

import pytest
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from annotate_ws.cli import listener


@pytest.mark.skipif(not socket.has_dualstack_ipv6(), reason="this system has no IPv6")
@pytest.mark.parametrize(
    ("peer", "allowed", "trusted"),
    [
        ("::1", "::1", True),
        ("127.0.0.1", "127.0.0.1", True),
        ("127.0.0.1", "::1, 127.0.0.0/8", True),
        ("127.0.0.1", "*", True),
        ("127.0.0.1", "127.0.0.2", False),
    ],
)
def test_the_ipv6_wildcard_takes_both_kinds_and_knows_its_proxy(
    peer, allowed, trusted, monkeypatch
):
    monkeypatch.setenv("FORWARDED_ALLOW_IPS", allowed)
    with (
        listener.listen("::", 0) as server,
        socket.create_connection((peer, server.getsockname()[1])),
    ):
        accepted, (seen_as, *_) = server.accept()
        accepted.close()
    proxies = ProxyHeadersMiddleware(None, listener.trusted_proxies()).trusted_hosts
    assert (seen_as in proxies) == trusted
