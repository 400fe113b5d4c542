import asyncio
import ipaddress
import socket
import ssl
from datetime import UTC, datetime, timedelta

import pytest
from aiosmtpd.smtp import SMTP, AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec


@pytest.fixture(scope="session")
def certificate(tmp_path_factory):
    """One PEM file with a key and a self-signed certificate for 127.0.0.1."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=mail")
    day = timedelta(days=1)
    address = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    signed = builder.add_extension(address, critical=False).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    private = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    path = tmp_path_factory.mktemp("tls") / "mail.pem"
    path.write_bytes(private + signed.public_bytes(pem))
    return path


class MailServer:
    """An SMTP server that insists on a login. Until `start`, its port refuses connections."""

    def __init__(self, certificate):
        self.inbox = asyncio.Queue()
        self.refused = set()
        self.refusal = "550 No such user"
        self._tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        self._tls.load_cert_chain(certificate)
        self._listener = self._socket = socket.socket()
        self._socket.bind(("127.0.0.1", 0))
        self.settings = {
            "smtp_host": "127.0.0.1",
            "smtp_port": self._socket.getsockname()[1],
            "smtp_user": "user",
            "smtp_password": "secret-password",
            "smtp_ca_file": certificate,
        }

    async def start(self, security="starttls", *, smtputf8=True):
        def protocol():
            return SMTP(
                self,
                hostname="mail",
                enable_SMTPUTF8=smtputf8,
                tls_context=self._tls if security == "starttls" else None,
                auth_require_tls=security == "starttls",
                authenticator=lambda *given: AuthResult(
                    success=tuple(given[-1]) == (b"user", b"secret-password"), handled=False
                ),
            )

        self._listener = await asyncio.get_running_loop().create_server(
            protocol, sock=self._socket, ssl=self._tls if security == "tls" else None
        )

    def stop(self):
        self._listener.close()

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if not session.authenticated:
            return "530 Log in first"
        if address in self.refused:
            return self.refusal
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        self.inbox.put_nowait(envelope)
        return "250 OK"


@pytest.fixture
async def smtp(certificate):
    server = MailServer(certificate)
    yield server
    server.stop()
