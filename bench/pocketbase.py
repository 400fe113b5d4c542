"""PocketBase, holding a copy of our places, and each piece of work as it is asked for it."""

import json
import secrets
from typing import Any
from urllib.parse import urlencode

from bench.clients import Typed
from bench.data import Place
from bench.load import UNIQUE, Call, require, send
from bench.servers import Lab

_ADMIN = "admin@example.com"
_PAGE = 100  # As ours is by default.
_RULE = "workspace_id.members_via_workspace_id.user ?= @request.auth.id"
_ADDED_TO_REPLIES = {"collectionId", "collectionName"}
_FIELD_TYPES = {bool: "bool", int: "number", list: "json", dict: "json"}
# Its own ids are 15 letters and digits. This lets it keep ours.
_OUR_ID = {"name": "id", "type": "text", "primaryKey": True, "pattern": r"^[\w-]+$", "min": 1}

Record = dict[str, Any]


class PocketBase:
    def __init__(self, lab: Lab, ours: Typed, places: list[Place]) -> None:
        self._password = secrets.token_hex(16)
        self.process = lab.pocketbase(_ADMIN, self._password)
        self._admin = self._sign_in("_superusers", _ADMIN)
        self._workspaces = self._collection("workspaces", [_OUR_ID], [])
        self._collection(
            "members",
            [_relation("workspace_id", self._workspaces), _relation("user", "_pb_users_auth_")],
            ["CREATE UNIQUE INDEX members_of ON members (workspace_id, user)"],
        )
        self._tokens = {place.id: self._enrol(place) for place in places}
        for kind, parent in {"folders": "parent_id", "documents": "folder_id"}.items():
            pages = [send(ours.call(place, "GET", f"/{kind}")) for place in places]
            records = [record for page in pages for record in json.loads(page.body)["items"]]
            self._copy(kind, parent, records)
        self._require_rule(*places[:2])

    def folders(self, place: Place) -> Call:
        return self._list(place, "folders")

    def documents(self, place: Place) -> Call:
        return self._list(place, "documents")

    def get(self, place: Place) -> Call:
        return self._call(self._tokens[place.id], "GET", f"/folders/records/{place.folder(1)}")

    def rename(self, place: Place) -> Call:
        path = f"/folders/records/{place.folder(1)}"
        return self._call(self._tokens[place.id], "PATCH", path, {"name": UNIQUE})

    def _list(self, place: Place, kind: str) -> Call:
        wanted = f"workspace_id='{place.id}'"
        query = urlencode({"filter": wanted, "sort": "name,id", "perPage": _PAGE, "skipTotal": 1})
        return self._call(self._tokens[place.id], "GET", f"/{kind}/records?{query}")

    def _call(self, token: str, method: str, path: str, fields: Record | None = None) -> Call:
        headers = {"Authorization": token, "Content-Type": "application/json"}
        body = json.dumps(fields) if fields else ""
        return Call(self.process.port, method, f"/api/collections{path}", headers, body)

    def _post(self, path: str, fields: Record) -> Any:
        return json.loads(send(self._call(self._admin, "POST", path, fields)).body)

    def _sign_in(self, collection: str, email: str) -> str:
        fields = {"identity": email, "password": self._password}
        reply = send(self._call("", "POST", f"/{collection}/auth-with-password", fields))
        return str(json.loads(reply.body)["token"])

    def _collection(self, name: str, fields: list[Record], indexes: list[str], **rules: str) -> str:
        made = self._post("", {"name": name, "fields": fields, "indexes": indexes} | rules)
        return str(made["id"])

    def _enrol(self, place: Place) -> str:
        passwords = {"password": self._password, "passwordConfirm": self._password}
        user = self._post("/users/records", {"email": place.email} | passwords)
        self._post("/workspaces/records", {"id": str(place.id)})
        self._post("/members/records", {"workspace_id": str(place.id), "user": user["id"]})
        return self._sign_in("users", place.email)

    def _copy(self, kind: str, parent: str, records: list[Record]) -> None:
        """Its fields are those of our reply."""
        fields = [_OUR_ID, _relation("workspace_id", self._workspaces)] + [
            {"name": name, "type": _FIELD_TYPES.get(type(value), "text")}
            for name, value in records[0].items()
            if name not in ("id", "workspace_id")
        ]
        indexes = [
            f"CREATE INDEX {kind}_by_name ON {kind} (workspace_id, name, id)",
            f"CREATE INDEX {kind}_by_parent ON {kind} (workspace_id, {parent})",
        ]
        self._collection(kind, fields, indexes, listRule=_RULE, viewRule=_RULE, updateRule=_RULE)
        for record in records:
            copy = self._post(f"/{kind}/records", record)
            require(copy.keys() - _ADDED_TO_REPLIES == record.keys(), "PocketBase has other fields")

    def _require_rule(self, place: Place, other: Place) -> None:
        call = self.folders(place)._replace(headers=self.folders(other).headers)
        require(not json.loads(send(call).body)["items"], "PocketBase lets a stranger in")


def _relation(name: str, collection_id: str) -> Record:
    return {"name": name, "type": "relation", "collectionId": collection_id, "maxSelect": 1}
