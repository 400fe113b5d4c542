"""TLS to the database. The embedded server has none, so a relay adds it, as providers' do."""

import asyncio
import ssl
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from annotate_ws.config import Settings
from annotate_ws.kit.errors import StartupError, Unavailable
from annotate_ws.storage.db.driver import connect_for_command
from annotate_ws.storage.db.engine import Database
from tests.resilience.relay import Relay, through


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    """Self-signed for `localhost`, with its key in the same file."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name, day = x509.Name.from_rfc4514_string("CN=localhost"), timedelta(days=1)
    signed = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        .add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, path = serialization.Encoding.PEM, tmp_path_factory.mktemp("tls") / "localhost.pem"
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(signed.public_bytes(pem) + secret)
    return path


@pytest.fixture
async def url(postgres, certificate, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate)
    relay = Relay(postgres.url)

    async def serve(reader, writer) -> None:
        await reader.readexactly(8)
        writer.write(b"S")
        try:
            await writer.start_tls(context)
        except OSError:
            return
        await relay.serve(reader, writer)

    listener = await asyncio.start_server(serve, "127.0.0.1", 0)
    plain = through(postgres.url, listener.sockets[0].getsockname()[1])
    yield plain.replace("127.0.0.1", "localhost").removesuffix("sslmode=disable")
    listener.close()
    relay.cut_all()


async def test_roots_come_from_a_file_or_the_system(url, certificate, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    for query in (
        f"sslmode=verify-full&sslrootcert={certificate}",
        "sslrootcert=system",
        f"sslmode=verify-full&sslrootcert=system&sslcert={certificate}",
        "ssl=true",
    ):
        connection = await connect_for_command(url + query)
        assert await connection.fetchval("SELECT 1") == 1
        connection.terminate()
    with pytest.raises(StartupError, match="mismatch"):
        await connect_for_command(url + "sslrootcert=system&host=127.0.0.1")


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("sslmode=verify-full", "root.crt does not exist: add sslrootcert"),
        ("sslmode=verify-ca&sslrootcert=/no/such", "sslrootcert file /no/such does not exist"),
        ("sslmode=require&sslcert=/no/such", "sslcert file /no/such does not exist"),
        ("sslrootcert=system", "certificate verify failed"),
        ("sslrootcert=system&sslmode=require", "needs sslmode=verify-full"),
    ],
)
async def test_a_failure_names_its_real_cause(url, query, cause):
    with pytest.raises(StartupError, match=cause) as raised:
        await connect_for_command(url + query)
    assert (urlsplit(url).password or "no password") not in str(raised.value)


@pytest.mark.parametrize("query", ["sslrootcert=system", "sslmode=verify-full"])
async def test_a_certificate_that_fails_later_is_an_outage(url, query):
    async with Database.open(Settings(_env_file=None, database_url=url + query)) as database:
        with pytest.raises(Unavailable):
            await database.ping()
