"""A client of the legacy API. It signs by itself, so that it checks the server's signing."""

import base64
import hmac
import json
import time
from dataclasses import dataclass, replace
from typing import Any, Self

import httpx


def sign(key: str, script: str, api_user: str, request_time: object, annotate_user: str) -> str:
    message = f"{script}\n{api_user}\n{request_time}\n{annotate_user}"
    return base64.b64encode(hmac.digest(key.encode(), message.encode(), "sha1")).decode()


def reply_text(response: httpx.Response) -> str:
    """The body of a reply, checked against the rules that hold for every call."""
    assert response.status_code == 200, f"{response.status_code}: {response.text}"
    assert int(response.headers["content-length"]) == len(response.content)
    if response.text.startswith("ERR"):
        assert response.headers["content-type"].startswith("text/plain")
        assert len(response.text.splitlines()) == 1, response.text
    return response.text


@dataclass(frozen=True)
class Legacy:
    """Makes signed calls. Keyword arguments are the call's parameters.

    A parameter that is None is left out, and a dict or list is sent as JSON:

        ws = await legacy.ok("apiCreateWorkspace.php", name="Plans")
        await legacy.ok("apiUpdateWorkspaceSettings.php", ws=ws, ..., json={"title": "Drafts"})
    """

    http: httpx.AsyncClient
    api_user: str
    key: str
    annotate_user: str

    def acting_as(self, email: str) -> Self:
        return replace(self, annotate_user=email)

    def credentials(self, script: str, at: object = None) -> dict[str, str]:
        """The four `api-` parameters, signed for now or for the request time `at`."""
        at = int(time.time()) if at is None else at
        return {
            "api-user": self.api_user,
            "api-requesttime": str(at),
            "api-annotateuser": self.annotate_user,
            "api-auth": sign(self.key, script, self.api_user, at, self.annotate_user),
        }

    async def request(
        self, method: str, script: str, params: dict[str, Any] | None = None, **options: Any
    ) -> httpx.Response:
        """Send credentials and `params` in the query; the options go to httpx. Checks nothing."""
        query = self.credentials(script) | _as_form(params or {})
        return await self.http.request(method, f"/annotate/php/{script}", params=query, **options)

    async def get(self, script: str, /, **params: Any) -> str:
        """The whole reply to a GET."""
        return reply_text(await self.request("GET", script, params))

    async def post(self, script: str, /, **params: Any) -> str:
        """The whole reply to a POST. `Filedata=(name, content)` makes it multipart."""
        file = params.pop("Filedata", None)
        files = {"Filedata": file} if file else None
        return reply_text(await self.request("POST", script, data=_as_form(params), files=files))

    async def ok(self, script: str, /, **params: Any) -> str:
        """Assert that the reply is `OK`, and return what follows it."""
        reply = await self.post(script, **params)
        assert reply == "OK" or reply.startswith(("OK ", "OK\n")), reply
        return reply[3:]

    async def err(self, script: str, /, **params: Any) -> str:
        """Assert that the reply is `ERR`, and return the cause."""
        reply = await self.post(script, **params)
        assert reply.startswith("ERR "), reply
        return reply[4:]

    async def json(self, script: str, /, **params: Any) -> Any:
        """The parsed reply to a GET that must not be refused."""
        reply = await self.get(script, **params)
        assert not reply.startswith("ERR"), reply
        return json.loads(reply)

    async def create_workspace(self, name: str = "Workspace", **params: Any) -> str:
        return await self.ok("apiCreateWorkspace.php", name=name, **params)

    async def details(self, ws: str | None, **params: Any) -> dict[str, Any]:
        return await self.json("apiGetWorkspaceDetails.php", ws=ws, **params)

    async def add_member(self, ws: str, email: str, roleid: int = 1, **params: Any) -> int:
        """Returns the member's id."""
        reply = await self.ok(
            "apiUpdateWorkspaceUsers.php", ws=ws, action="add", email=email, roleid=roleid, **params
        )
        return int(reply.split()[0])

    async def add_setting(self, ws: str, setting: str, fields: dict[str, Any]) -> int:
        """Add to groups, roles, doctypes or doctags. Returns the new id."""
        reply = await self.ok(
            "apiUpdateWorkspaceSettings.php", ws=ws, action="add", setting=setting, json=fields
        )
        return int(reply)

    async def update_setting(self, ws: str, setting: str, fields: dict[str, Any]) -> None:
        await self.ok(
            "apiUpdateWorkspaceSettings.php", ws=ws, action="update", setting=setting, json=fields
        )

    async def create_folder(self, ws: str | None, name: str = "Folder", parent: str = "") -> str:
        return await self.ok("apiCreateFolder.php", ws=ws, n=name, p=parent)

    async def folders(self, ws: str | None) -> dict[str, dict[str, Any]]:
        """The visible folders, by id."""
        return (await self.json("listFolders.php", ws=ws))["foldersbyid"]

    async def upload(
        self, ws: str | None, name: str = "report.pdf", content: bytes = b"%PDF-1.7", **params: Any
    ) -> dict[str, str]:
        """Returns `{"d": date, "c": code}`, the parameters by which other calls name it."""
        reply = await self.ok("uploadDocument.php", ws=ws, Filedata=(name, content), **params)
        date, code = reply.split(" ")
        return {"d": date, "c": code}

    async def documents(self, ws: str | None, **params: Any) -> list[dict[str, Any]]:
        [documents] = await self.json("listDocuments.php", ws=ws, **params)
        return documents


def _as_form(params: dict[str, Any]) -> dict[str, str]:
    return {
        name: json.dumps(value) if isinstance(value, dict | list) else str(value)
        for name, value in params.items()
        if value is not None
    }
