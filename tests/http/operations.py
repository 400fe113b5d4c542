"""Every typed operation, taken from the routers, with a valid request for each."""

import json
from typing import Any

import httpx
from fastapi.routing import APIRoute

from annotate_ws.app import ROUTERS, openapi_json
from annotate_ws.http.typed.route import PREFIX
from tests.support.typed import Json
from tests.support.users import unique_email

OPERATIONS = [
    route for router in ROUTERS for route in router.routes if route.path.startswith(PREFIX)
]

# No owner may make these requests.
FOR_SERVER_ADMINS = {"storage_update_tenant", "accounts_remove_tenant"}
# These need a host that the server lists, and are tested with one.
NEED_A_HOST = {"documents_import", "webhooks_create"}

_PATHS = json.loads(openapi_json())["paths"]


def declares(route: APIRoute, header: str) -> bool:
    [method] = route.methods
    return any(each["name"] == header for each in _PATHS[route.path][method.lower()]["parameters"])


def name_of(route: APIRoute) -> str:
    return route.name


def path_of(route: APIRoute, ids: Json) -> str:
    if route.name.endswith("_tenant") or "keys" in route.tags:
        ids = ids | {"account_id": ids.get("tenant_id", ids["account_id"])}
    query = "?q=first" if route.name == "search_list" else ""
    return route.path.removeprefix(PREFIX).format(**ids) + query


def valid_fields(route: APIRoute) -> Json:
    """The example in the body's schema, unless it names things that a test does not have."""
    replacements = {
        "accounts_create": {"email": unique_email()},
        "members_add": {"email": unique_email(), "role_id": 1},
        "shares_create": {"email": unique_email(), "role_id": 2},
        "members_set_role": {"member_ids": [2], "role_id": 2},
        "members_remove_many": {"member_ids": [2]},
        "folders_move": {"parent_id": None},
        "documents_move": {"folder_id": None},
        "documents_import": {"url": "http://127.0.0.1:9/report.pdf"},
        "webhooks_create": {"url": "https://hooks.invalid/"},
        "tokens_create": {"name": "browser"},
    }
    schema = route.body_field.field_info.annotation.model_json_schema()
    return replacements.get(route.name) or schema["examples"][0]


async def call(api: httpx.AsyncClient, route: APIRoute, ids: Json, **fields: Any) -> httpx.Response:
    """Make a valid request, but for any `fields` given."""
    [method] = route.methods
    content = {}
    if route.name == "shares_create":
        fields = {"folder_id": ids["folder_id"]} | fields
    if route.name == "members_transfer_content":
        found = await api.get(f"/workspaces/{ids['workspace_id']}", headers={"If-Match": "*"})
        fields = {
            "to": found.json()["owner"] if found.status_code == 200 else unique_email()
        } | fields
    if route.name == "webhooks_replay":
        found = await api.get(f"/workspaces/{ids['workspace_id']}/tree", headers={"If-Match": "*"})
        fields = {"cursor": found.json()["cursor"] if found.status_code == 200 else "?"} | fields
    if route.body_field:
        content = {"json": valid_fields(route) | fields}
    elif route.openapi_extra:
        content = {"files": {"file": ("report.pdf", b"%PDF-1.7")}, "data": fields}
    async with api.stream(method, path_of(route, ids), **content) as reply:
        if reply.headers.get("content-type", "").startswith("text/event-stream"):
            return reply  # It has no end to wait for.
        await reply.aread()
    return reply
