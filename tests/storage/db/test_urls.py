"""Database URLs, as psql and hosted providers write them."""

import socket
from urllib.parse import quote, urlsplit

import pytest

from annotate_ws.kit.errors import StartupError
from annotate_ws.storage.db import driver
from annotate_ws.storage.db.target import target_of
from tests.resilience.relay import relaying


@pytest.fixture(scope="module")
async def url(postgres):
    async with postgres.database() as url, relaying(url) as relay:
        yield relay.url


async def value(url: str, query: str = "SELECT 1"):
    connection = await driver.connect_for_command(url)
    try:
        return await connection.fetchval(query)
    finally:
        connection.terminate()


async def failure(url: str) -> str:
    with pytest.raises(StartupError) as raised:
        await value(url)
    return str(raised.value)


@pytest.mark.parametrize(
    "parameters",
    [
        "connect_timeout=30&channel_binding=prefer&gssencmode=disable&sslcompression=0&sslsni=1",
        "connect_timeout=0&client_encoding=auto&sslcertmode=allow&gssdelegation=0&replication=off",
        "target_session_attrs=read-write&load_balance_hosts=random&max_protocol_version=latest",
        "pgbouncer=true&supa=base-pooler.x&sslrootcert=&hostaddr=127.0.0.1&host=unused&",
    ],
)
async def test_what_psql_and_providers_write_connects(url, parameters):
    assert await value(f"{url}&{parameters}") == 1


@pytest.mark.parametrize(
    ("parameters", "setting", "expected"),
    [
        ("application_name=a+b%20c&fallback_application_name=d", "application_name", "a+b c"),
        ("fallback_application_name=d", "application_name", "d"),
        ("options=-c%20work_mem%3D7MB", "work_mem", "7MB"),
        ("options=-c+work_mem=7MB", "work_mem", "7MB"),
        ("work_mem=7MB", "work_mem", "7MB"),
        ("schema=ours", "search_path", "ours"),
    ],
)
async def test_settings_reach_the_server(url, parameters, setting, expected):
    assert await value(f"{url}&{parameters}", f"SHOW {setting}") == expected


@pytest.mark.parametrize(
    "parameter",
    [
        *("channel_binding=require", "gssencmode=require", "require_auth=md5", "sslsni=0"),
        *("replication=database", "client_encoding=latin1", "oauth_client_secret=hunter2"),
        *("connect_timeout=soon", "keepalives_count=999", "sslmode=sure", "connection_limit=1"),
        *("target_session_attrs=standby", "sslrootcert=system", "sslnegotiation=x", "colour=red"),
        *("service=missing", "port=70000"),
    ],
)
async def test_what_cannot_be_honoured_is_named(url, parameter):
    message = await failure(f"{url}&{parameter}")
    assert parameter.partition("=")[0] in message
    assert "hunter2" not in message
    assert (urlsplit(url).password or "hunter2") not in message


@pytest.mark.parametrize("password", ["hun/ter2", "123/hunter2", "a@hun/ter2", "hun?ter2=x"])
async def test_a_password_that_breaks_the_url_is_not_quoted(password):
    message = await failure(f"postgresql://localhost:{password}@127.0.0.1/db")
    assert "percent-encode" in message
    assert not any(part in message for part in ("hun", "ter2", "123"))


@pytest.mark.parametrize("password", ["a#b", "a?b", "a+b", "a[b", "a:b", "a@b"])
def test_a_password_needs_no_more_encoding_than_for_psql(password):
    target = target_of(f"postgres://me:{password}@db/name")
    assert (target.driver_parameters["password"], target.hosts) == (password, [("db", None)])


@pytest.mark.parametrize(
    ("rest", "hosts"),
    [
        ("a:1,[::1]:2,c/db", [("a", 1), ("::1", 2), ("c", None)]),
        ("/db?host=a,::1&port=7", [("a", 7), ("::1", 7)]),
        ("localhost/db?host=/sockets/a:b:c", [("/sockets/a:b:c", None)]),
        ("%2Fsockets:7?user=me@example.com", [("/sockets", 7)]),
    ],
)
def test_hosts(rest, hosts):
    assert target_of(f"postgresql://{rest}").hosts == hosts


async def test_a_service_file_supplies_what_the_url_leaves_out(url, tmp_path, monkeypatch):
    to = urlsplit(url)
    (tmp_path / "services").write_text(
        f"[ours]\nhost=127.0.0.1\nport={to.port}\ndbname=other\napplication_name=100%\n"
    )
    monkeypatch.setenv("PGSERVICEFILE", str(tmp_path / "services"))
    short = f"postgresql://{to.netloc.rpartition('@')[0]}@{quote(to.path)}?service=ours"
    assert await value(short, "SHOW application_name") == "100%"


async def test_keepalives_reach_the_socket(url):
    async def option(parameters: str, level: int, name: int) -> int:
        connection = await driver.connect(f"{url}&{parameters}", 60, prepared=True)
        found = connection._transport.get_extra_info("socket").getsockopt(level, name)
        await connection.close()
        return found

    assert await option("keepalives_count=9", socket.IPPROTO_TCP, socket.TCP_KEEPCNT) == 9
    assert await option("keepalives=0", socket.SOL_SOCKET, socket.SO_KEEPALIVE) == 0


async def test_a_url_can_say_that_there_is_a_pooler(url):
    assert await driver.is_pooled(f"{url}&pgbouncer=true", 60)
