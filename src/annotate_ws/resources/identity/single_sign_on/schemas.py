import base64
import hashlib
import hmac
import secrets
from dataclasses import dataclass, field

START_PATH = "/web/oidc/start"
CALLBACK_PATH = "/web/oidc/callback"


@dataclass(frozen=True, slots=True)
class Attempt:
    """One browser's sign-in.

    Every value derives from a secret that the browser keeps, so any node can finish it.
    """

    secret: str = field(default_factory=secrets.token_urlsafe, repr=False)

    @property
    def state(self) -> str:
        return self._derive(b"state")

    @property
    def nonce(self) -> str:
        return self._derive(b"nonce")

    @property
    def verifier(self) -> str:
        return self._derive(b"verifier")

    @property
    def challenge(self) -> str:
        return _base64(hashlib.sha256(self.verifier.encode()).digest())

    def has_state(self, state: str) -> bool:
        return hmac.compare_digest(self.state.encode(), state.encode(errors="replace"))

    def _derive(self, purpose: bytes) -> str:
        return _base64(hmac.digest(self.secret.encode(), purpose, "sha256"))


def _base64(digest: bytes) -> str:
    return base64.urlsafe_b64encode(digest).decode().rstrip("=")
