"""Starts PocketBase with a copy of the seeded workspaces, and builds the equivalent calls to it."""

import json
import secrets
from typing import Any
from urllib.parse import urlencode

from bench.clients import TypedClient
from bench.data import Workspace
from bench.load import UNIQUE, Call, require, send
from bench.servers import Environment

_ADMIN = "admin@example.com"
_PAGE = 100  # The typed API's default page size.
# PocketBase's access rule: the caller must be a member of the record's workspace.
_RULE = "workspace_id.members_via_workspace_id.user ?= @request.auth.id"
_ADDED_TO_REPLIES = {"collectionId", "collectionName"}
_FIELD_TYPES = {bool: "bool", int: "number", list: "json", dict: "json"}
# PocketBase's own ids are 15 letters and digits. This field definition lets it accept ours.
_OUR_ID = {"name": "id", "type": "text", "primaryKey": True, "pattern": r"^[\w-]+$", "min": 1}

Record = dict[str, Any]


class PocketBase:
    def __init__(self, env: Environment, ours: TypedClient, workspaces: list[Workspace]) -> None:
        self._password = secrets.token_hex(16)
        self.server = env.start_pocketbase(_ADMIN, self._password)
        self._admin_token = self._sign_in("_superusers", _ADMIN)
        self._workspaces = self._create_collection("workspaces", [_OUR_ID], [])
        self._create_collection(
            "members",
            [_relation("workspace_id", self._workspaces), _relation("user", "_pb_users_auth_")],
            ["CREATE UNIQUE INDEX members_of ON members (workspace_id, user)"],
        )
        self._tokens = {workspace.id: self._add_owner(workspace) for workspace in workspaces}
        for kind, parent in {"folders": "parent_id", "documents": "folder_id"}.items():
            pages = [send(ours.call(workspace, "GET", f"/{kind}")) for workspace in workspaces]
            records = [record for page in pages for record in json.loads(page.body)["items"]]
            self._copy(kind, parent, records)
        self._check_access_rule(*workspaces[:2])

    def folders(self, workspace: Workspace) -> Call:
        return self._list(workspace, "folders")

    def documents(self, workspace: Workspace) -> Call:
        return self._list(workspace, "documents")

    def get(self, workspace: Workspace) -> Call:
        return self._call(
            self._tokens[workspace.id], "GET", f"/folders/records/{workspace.folder(1)}"
        )

    def rename(self, workspace: Workspace) -> Call:
        path = f"/folders/records/{workspace.folder(1)}"
        return self._call(self._tokens[workspace.id], "PATCH", path, {"name": UNIQUE})

    def _list(self, workspace: Workspace, kind: str) -> Call:
        wanted = f"workspace_id='{workspace.id}'"
        query = urlencode({"filter": wanted, "sort": "name,id", "perPage": _PAGE, "skipTotal": 1})
        return self._call(self._tokens[workspace.id], "GET", f"/{kind}/records?{query}")

    def _call(self, token: str, method: str, path: str, fields: Record | None = None) -> Call:
        headers = {"Authorization": token, "Content-Type": "application/json"}
        body = json.dumps(fields) if fields else ""
        return Call(self.server.port, method, f"/api/collections{path}", headers, body)

    def _post(self, path: str, fields: Record) -> Any:
        return json.loads(send(self._call(self._admin_token, "POST", path, fields)).body)

    def _sign_in(self, collection: str, email: str) -> str:
        fields = {"identity": email, "password": self._password}
        reply = send(self._call("", "POST", f"/{collection}/auth-with-password", fields))
        return str(json.loads(reply.body)["token"])

    def _create_collection(
        self, name: str, fields: list[Record], indexes: list[str], **rules: str
    ) -> str:
        created = self._post("", {"name": name, "fields": fields, "indexes": indexes} | rules)
        return str(created["id"])

    def _add_owner(self, workspace: Workspace) -> str:
        """Create the workspace and its owner as a member, and return the owner's token."""
        passwords = {"password": self._password, "passwordConfirm": self._password}
        user = self._post("/users/records", {"email": workspace.email} | passwords)
        self._post("/workspaces/records", {"id": str(workspace.id)})
        self._post("/members/records", {"workspace_id": str(workspace.id), "user": user["id"]})
        return self._sign_in("users", workspace.email)

    def _copy(self, kind: str, parent: str, records: list[Record]) -> None:
        """Create a collection with the same fields as the typed API's records, and insert them."""
        fields = [_OUR_ID, _relation("workspace_id", self._workspaces)] + [
            {"name": name, "type": _FIELD_TYPES.get(type(value), "text")}
            for name, value in records[0].items()
            if name not in ("id", "workspace_id")
        ]
        indexes = [
            f"CREATE INDEX {kind}_by_name ON {kind} (workspace_id, name, id)",
            f"CREATE INDEX {kind}_by_parent ON {kind} (workspace_id, {parent})",
        ]
        self._create_collection(
            kind, fields, indexes, listRule=_RULE, viewRule=_RULE, updateRule=_RULE
        )
        for record in records:
            copy = self._post(f"/{kind}/records", record)
            require(copy.keys() - _ADDED_TO_REPLIES == record.keys(), "PocketBase has other fields")

    def _check_access_rule(self, workspace: Workspace, other: Workspace) -> None:
        call = self.folders(workspace)._replace(headers=self.folders(other).headers)
        require(not json.loads(send(call).body)["items"], "PocketBase lets a stranger in")


def _relation(name: str, collection_id: str) -> Record:
    return {"name": name, "type": "relation", "collectionId": collection_id, "maxSelect": 1}
