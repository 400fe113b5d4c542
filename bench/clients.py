"""Each piece of work as each contender is asked for it."""

import json
from urllib.parse import urlencode

import httpx

from annotate_ws.client import LegacyAuth, SignatureAuth
from bench.data import Place
from bench.load import UNIQUE, Call

_SIGNATURE_HEADERS = ("signature", "signature-input", "content-digest")


class Typed:
    """Our typed API, with a bearer token."""

    def __init__(self, port: int) -> None:
        self.port = port

    def call(self, place: Place, method: str, path: str = "", **fields: object) -> Call:
        headers = {"Authorization": f"Bearer {place.token}", "Content-Type": "application/json"}
        body = json.dumps(fields) if fields else ""
        return Call(self.port, method, f"/api/v1/workspaces/{place.id}{path}", headers, body)

    def folders(self, place: Place) -> Call:
        return self.call(place, "GET", "/folders" if place.folders <= 100 else "/tree")

    def documents(self, place: Place) -> Call:
        return self.call(place, "GET", "/documents")

    def details(self, place: Place) -> Call:
        return self.call(place, "GET", "/details" + "?all_members=true" * (place.members > 50))

    def get(self, place: Place) -> Call:
        return self.call(place, "GET", f"/folders/{place.folder(1)}")

    def create(self, place: Place) -> Call:
        return self.call(place, "POST", "/folders", name=UNIQUE, parent_id=place.folder(0))

    def rename(self, place: Place) -> Call:
        return self.call(place, "PATCH", f"/folders/{place.folder(1)}", name=UNIQUE)

    def move(self, place: Place, folder: int, parent: int) -> Call:
        path = f"/folders/{place.folder(folder)}"
        return self.call(place, "PATCH", path, parent_id=place.folder(parent))

    def delete(self, place: Place, folder_id: str) -> Call:
        return self.call(place, "DELETE", f"/folders/{folder_id}")


class Signed(Typed):
    """With an RFC 9421 signature. A read can be repeated for three minutes, and a write never."""

    def call(self, place: Place, method: str, path: str = "", **fields: object) -> Call:
        call = super().call(place, method, path, **fields).made_unique()
        request = httpx.Request(method, f"http://localhost{call.path}", content=call.body)
        signed = next(SignatureAuth(place.email, place.key).auth_flow(request)).headers
        headers = {name: signed[name] for name in _SIGNATURE_HEADERS if name in signed}
        headers["Content-Type"] = call.headers["Content-Type"]
        return call._replace(headers=headers, is_single_use=method != "GET")


class Legacy:
    def __init__(self, port: int) -> None:
        self.port = port

    def call(self, place: Place, method: str, script: str, **params: object) -> Call:
        signed = urlencode(LegacyAuth(place.email, place.key).parameters(script))
        path, form = f"/annotate/php/{script}?{signed}", urlencode(params, safe="@")
        if method == "GET":
            return Call(self.port, method, f"{path}&{form}", {})
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        return Call(self.port, method, path, headers, form)

    def folders(self, place: Place) -> Call:
        return self.call(place, "GET", "listFolders.php", ws=place.id)

    def documents(self, place: Place) -> Call:
        return self.call(place, "GET", "listDocuments.php", ws=place.id)

    def details(self, place: Place) -> Call:
        everyone = int(place.members > 50)
        return self.call(place, "GET", "apiGetWorkspaceDetails.php", ws=place.id, listall=everyone)

    def get(self, place: Place) -> Call:
        return self.call(place, "GET", "apiGetFolderTags.php", f=_slashed(place.folder(1)))

    def create(self, place: Place) -> Call:
        parent = _slashed(place.folder(0))
        return self.call(place, "POST", "apiCreateFolder.php", ws=place.id, n=UNIQUE, p=parent)

    def rename(self, place: Place) -> Call:
        folder = _slashed(place.folder(1))
        return self.call(place, "POST", "apiRenameFolder.php", f=folder, n=UNIQUE)

    def move(self, place: Place, folder: int, parent: int) -> Call:
        f, p = _slashed(place.folder(folder)), _slashed(place.folder(parent))
        return self.call(place, "POST", "apiMoveFolder.php", f=f, p=p)

    def delete(self, place: Place, folder_id: str) -> Call:
        return self.call(place, "POST", "apiDeleteFolder.php", f=_slashed(folder_id))


Face = Typed | Legacy


def face_of(api: str, port: int) -> Face:
    return Typed(port) if api == "typed" else Legacy(port)


def listed(body: bytes, field: str) -> list[str]:
    """One field of each folder, or of each member, in any contender's reply."""
    items = json.loads(body)
    if isinstance(items, dict):
        keys = ("items", "folders", "foldersbyid", "members", "users")
        items = next(items[key] for key in keys if key in items)
    return sorted(item[field] for item in (items.values() if isinstance(items, dict) else items))


def _slashed(folder_id: str) -> str:
    return folder_id.replace("_", "/")
