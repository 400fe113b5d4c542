"""Clients for the typed and legacy APIs. Their methods build a `Call`, and do not send it."""

import json
from urllib.parse import urlencode

import httpx

from annotate_ws.client import LegacyAuth, SignatureAuth
from bench.data import Workspace
from bench.load import UNIQUE, Call

_SIGNATURE_HEADERS = ("signature", "signature-input", "content-digest")


class TypedClient:
    """Builds calls to the typed API, with a bearer token."""

    def __init__(self, port: int) -> None:
        self.port = port

    def call(self, workspace: Workspace, method: str, path: str = "", **fields: object) -> Call:
        headers = {"Authorization": f"Bearer {workspace.token}", "Content-Type": "application/json"}
        body = json.dumps(fields) if fields else ""
        return Call(self.port, method, f"/api/v1/workspaces/{workspace.id}{path}", headers, body)

    def folders(self, workspace: Workspace) -> Call:
        return self.call(workspace, "GET", "/folders" if workspace.folders <= 100 else "/tree")

    def documents(self, workspace: Workspace) -> Call:
        return self.call(workspace, "GET", "/documents")

    def details(self, workspace: Workspace) -> Call:
        return self.call(
            workspace, "GET", "/details" + "?all_members=true" * (workspace.members > 50)
        )

    def get(self, workspace: Workspace) -> Call:
        return self.call(workspace, "GET", f"/folders/{workspace.folder(1)}")

    def create(self, workspace: Workspace) -> Call:
        return self.call(workspace, "POST", "/folders", name=UNIQUE, parent_id=workspace.folder(0))

    def rename(self, workspace: Workspace) -> Call:
        return self.call(workspace, "PATCH", f"/folders/{workspace.folder(1)}", name=UNIQUE)

    def move(self, workspace: Workspace, folder: int, parent: int) -> Call:
        path = f"/folders/{workspace.folder(folder)}"
        return self.call(workspace, "PATCH", path, parent_id=workspace.folder(parent))

    def delete(self, workspace: Workspace, folder_id: str) -> Call:
        return self.call(workspace, "DELETE", f"/folders/{folder_id}")


class SignedClient(TypedClient):
    """Builds calls to the typed API, each with an RFC 9421 signature.

    The server accepts a signed read repeatedly for three minutes, but a signed write only once.
    """

    def call(self, workspace: Workspace, method: str, path: str = "", **fields: object) -> Call:
        call = super().call(workspace, method, path, **fields).with_unique_body()
        request = httpx.Request(method, f"http://localhost{call.path}", content=call.body)
        signed = next(SignatureAuth(workspace.email, workspace.key).auth_flow(request)).headers
        headers = {name: signed[name] for name in _SIGNATURE_HEADERS if name in signed}
        headers["Content-Type"] = call.headers["Content-Type"]
        return call._replace(headers=headers, is_single_use=method != "GET")


class LegacyClient:
    """Builds calls to the legacy API, with an HMAC signature."""

    def __init__(self, port: int) -> None:
        self.port = port

    def call(self, workspace: Workspace, method: str, script: str, **params: object) -> Call:
        signed = urlencode(LegacyAuth(workspace.email, workspace.key).parameters(script))
        path, form = f"/annotate/php/{script}?{signed}", urlencode(params, safe="@")
        if method == "GET":
            return Call(self.port, method, f"{path}&{form}", {})
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        return Call(self.port, method, path, headers, form)

    def folders(self, workspace: Workspace) -> Call:
        return self.call(workspace, "GET", "listFolders.php", ws=workspace.id)

    def documents(self, workspace: Workspace) -> Call:
        return self.call(workspace, "GET", "listDocuments.php", ws=workspace.id)

    def details(self, workspace: Workspace) -> Call:
        everyone = int(workspace.members > 50)
        return self.call(
            workspace, "GET", "apiGetWorkspaceDetails.php", ws=workspace.id, listall=everyone
        )

    def get(self, workspace: Workspace) -> Call:
        return self.call(
            workspace, "GET", "apiGetFolderTags.php", f=_legacy_id(workspace.folder(1))
        )

    def create(self, workspace: Workspace) -> Call:
        parent = _legacy_id(workspace.folder(0))
        return self.call(
            workspace, "POST", "apiCreateFolder.php", ws=workspace.id, n=UNIQUE, p=parent
        )

    def rename(self, workspace: Workspace) -> Call:
        folder = _legacy_id(workspace.folder(1))
        return self.call(workspace, "POST", "apiRenameFolder.php", f=folder, n=UNIQUE)

    def move(self, workspace: Workspace, folder: int, parent: int) -> Call:
        f, p = _legacy_id(workspace.folder(folder)), _legacy_id(workspace.folder(parent))
        return self.call(workspace, "POST", "apiMoveFolder.php", f=f, p=p)

    def delete(self, workspace: Workspace, folder_id: str) -> Call:
        return self.call(workspace, "POST", "apiDeleteFolder.php", f=_legacy_id(folder_id))


Client = TypedClient | LegacyClient


def client_for(api: str, port: int) -> Client:
    return TypedClient(port) if api == "typed" else LegacyClient(port)


def field_values(body: bytes, field: str) -> list[str]:
    """Return the sorted values of one field, from any API's list of folders or members."""
    items = json.loads(body)
    if isinstance(items, dict):
        keys = ("items", "folders", "foldersbyid", "members", "users")
        items = next(items[key] for key in keys if key in items)
    return sorted(item[field] for item in (items.values() if isinstance(items, dict) else items))


def _legacy_id(folder_id: str) -> str:
    return folder_id.replace("_", "/")
