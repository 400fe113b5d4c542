"""An HTTP client for a running server."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from uuid import uuid4

import httpx

from guard.assertions import TIMEOUT_SECONDS, CheckFailed
from guard.calls import ANONYMOUS, API, LEGACY, Call, User


def uploaded_content(name: str) -> bytes:
    """The content that `ApiClient.upload` gives a file with this name."""
    return name.encode() + bytes(range(256))


class ApiClient:
    """Every method but `send` and `status` raises CheckFailed on an error reply.

    A `path` argument is relative to /api/v1.
    """

    def __init__(self, http: httpx.Client) -> None:
        self.http = http
        # Each has an Idempotency-Key, so that it can be retried later.
        self.create_calls: list[Call] = []

    def send(self, call: Call) -> httpx.Response:
        self.http.cookies.clear()
        try:
            return self.http.request(
                call.method,
                call.path,
                params=call.query,
                headers=call.user.headers | call.headers,
                auth=call.user.auth(call.path),
                **call.body,
            )
        except httpx.TransportError as error:
            raise CheckFailed(f"{call} got no reply: {error!r}") from error

    def send_ok(self, call: Call) -> httpx.Response:
        reply = self.send(call)
        if reply.is_error or reply.text.startswith("ERR"):
            raise CheckFailed(f"{call} was refused: {reply.status_code} {reply.text[:400]}")
        return reply

    def get(self, user: User, path: str, **query: Any) -> Any:
        return self.send_ok(Call(user, "GET", API + path, query)).json()

    def items(self, user: User, path: str, **query: Any) -> list[Any]:
        """The first page of a list."""
        return list(self.get(user, path, **query)["items"])

    def download(self, user: User, path: str) -> bytes:
        return self.send_ok(Call(user, "GET", f"{API}{path}/file")).content

    def status(self, user: User, path: str) -> int:
        return self.send(Call(user, "GET", API + path)).status_code

    def create(self, user: User, path: str, /, **fields: Any) -> Any:
        return self._create(user, path, {"json": fields})

    def upload(self, user: User, workspace: str, name: str, **fields: Any) -> Any:
        file = (name, uploaded_content(name))
        return self._create(
            user, f"{workspace}/documents", {"data": fields, "files": {"file": file}}
        )

    def replace_file(self, user: User, document: str, content: bytes) -> None:
        body = {"files": {"file": ("replacement.txt", content)}}
        self.send_ok(Call(user, "PUT", f"{API}{document}/file", body=body))

    def post(self, user: User, path: str, /, **fields: Any) -> Any:
        reply = self.send_ok(Call(user, "POST", API + path, body={"json": fields}))
        return reply.json() if reply.content else None

    def update(self, user: User, path: str, /, **fields: Any) -> None:
        self.send_ok(Call(user, "PATCH", API + path, body={"json": fields}))

    def delete(self, user: User, path: str) -> None:
        self.send_ok(Call(user, "DELETE", API + path))

    def legacy(self, user: User, script: str, **fields: Any) -> httpx.Response:
        return self.send_ok(Call(user, "POST", f"{LEGACY}/{script}", body={"data": fields}))

    def create_token(self, creator: User, name: str, **fields: Any) -> User:
        return User.with_token(name, self.create(creator, "/tokens", name=name, **fields)["token"])

    def open_link(self, name: str, url: str) -> User:
        """Follow a sign-in link, and return a user who has the session's cookie."""
        link = httpx.URL(url)
        return User.with_cookie(
            name, self.send_ok(Call(ANONYMOUS, "GET", link.path, dict(link.params)))
        )

    def _create(self, user: User, path: str, body: dict[str, Any]) -> Any:
        call = Call(user, "POST", API + path, headers={"Idempotency-Key": str(uuid4())}, body=body)
        self.create_calls.append(call)
        return self.send_ok(call).json()


@contextmanager
def connect(url: str) -> Iterator[ApiClient]:
    with httpx.Client(base_url=url, timeout=TIMEOUT_SECONDS, trust_env=False) as http:
        yield ApiClient(http)
