"""Each kind of breaking change to the real openapi.json is reported. Additions pass."""

import json
from pathlib import Path

import pytest

from guard.openapi_changes import breaking_changes

TEXT = (Path(__file__).parents[2] / "openapi.json").read_text(encoding="utf-8")
RELEASED = json.loads(TEXT)
DELETE = object()
STRING, NULL = {"type": "string"}, {"type": "null"}
OPTION = {"name": "extra", "in": "query", "schema": STRING}

FOLDERS = ("paths", "/api/v1/workspaces/{workspace_id}/folders")
LIST, CREATE = (*FOLDERS, "get"), (*FOLDERS, "post")
PARAMETERS = (*LIST, "parameters")
LIMIT = (*PARAMETERS, "limit", "schema")
OK = (*LIST, "responses", "200")
SCHEMAS = ("components", "schemas")
REQUEST, REPLY = (*SCHEMAS, "FolderCreate"), (*SCHEMAS, "Folder")
REQUEST_FIELDS, REPLY_FIELDS = (*REQUEST, "properties"), (*REPLY, "properties")
DOCUMENTS = ("paths", "/api/v1/workspaces/{workspace_id}/documents")
ENCODING = (*DOCUMENTS, "post", "requestBody", "content", "multipart/form-data", "encoding")
EVENT_TYPES = (*SCHEMAS, "EventType", "enum")


def ref(name):
    return {"$ref": f"#/components/schemas/{name}"}


def plus(item):
    return lambda items: [*items, item]


def edited(path, value):
    """The document with the value at `path` replaced, passed through a function, or deleted."""

    def key(node, step):
        return [item["name"] for item in node].index(step) if isinstance(node, list) else step

    node = document = json.loads(TEXT)
    for step in path[:-1]:
        node = node[key(node, step)]
    last = key(node, path[-1])
    if value is DELETE:
        del node[last]
    else:
        node[last] = value(node[last]) if callable(value) else value
    return document


BREAKING = [
    (("servers",), [{"url": "/v2"}], "the document: servers changed"),
    (ENCODING, DELETE, "to nothing"),
    ((*ENCODING, "tags", "explode"), False, "encoding changed"),
    ((*ENCODING, "name"), {"contentType": "application/json"}, "encoding changed"),
    (FOLDERS, DELETE, "GET /api/v1/workspaces/{workspace_id}/folders: removed"),
    (CREATE, DELETE, "POST /api/v1/workspaces/{workspace_id}/folders: removed"),
    ((*LIST, "operationId"), "other", 'operationId changed from "folders_list" to "other"'),
    ((*LIST, "tags"), ["other", "folders"], "tags changed"),
    ((*LIST, "security"), [{"bearer": ["admin"]}], "security changed"),
    (("components", "securitySchemes", "bearer"), DELETE, "security scheme bearer: removed"),
    (("components", "securitySchemes", "bearer", "scheme"), "basic", "bearer: scheme changed"),
    ((*PARAMETERS, "limit"), DELETE, "query parameter limit: removed"),
    ((*PARAMETERS, "limit", "in"), "header", "query parameter limit: removed"),
    ((*PARAMETERS, "limit", "required"), True, "limit: newly required"),
    ((*PARAMETERS, "limit", "explode"), False, "limit: explode changed"),
    (PARAMETERS, plus(OPTION | {"required": True}), "extra: newly required"),
    (PARAMETERS, lambda old: [*old[:-1], OPTION, old[-1]], "extra: placed before released"),
    (PARAMETERS, lambda old: old[::-1], "released parameters changed order"),
    ((*LIMIT, "maximum"), 999, "maximum changed from 1000 to 999"),
    ((*LIMIT, "minimum"), 2, "minimum changed from 1 to 2"),
    ((*LIMIT, "default"), 50, "default changed from 100 to 50"),
    ((*LIMIT, "default"), DELETE, "default changed from 100 to nothing"),
    ((*LIMIT, "multipleOf"), 10, "multipleOf changed from nothing to 10"),
    ((*PARAMETERS, "parent_id", "schema", "pattern"), "^top$", "parent_id: pattern changed"),
    ((*LIST, "requestBody"), {"required": True, "content": {}}, "body: newly required"),
    ((*CREATE, "requestBody"), DELETE, "body: removed"),
    ((*CREATE, "requestBody", "content", "application/json"), DELETE, "application/json: removed"),
    (OK, DELETE, "status 200: removed"),
    ((*LIST, "responses", "404"), DELETE, "status 404: removed"),
    ((*LIST, "responses", "202"), {}, "status 202: a new success status"),
    ((*OK, "headers", "ETag"), DELETE, "header ETag: removed"),
    ((*OK, "content", "application/json"), DELETE, "200 as application/json: removed"),
    ((*OK, "content", "application/json", "schema"), DELETE, "json: schema removed"),
    ((*OK, "content", "application/json", "schema"), ref("RolePage"), "uses schema FolderPage"),
    (REPLY, DELETE, "schema Folder: removed"),
    ((*REQUEST_FIELDS, "tags"), DELETE, "FolderCreate.tags: removed"),
    ((*REQUEST, "required"), plus("tags"), "FolderCreate.tags: newly required"),
    (
        (*REQUEST_FIELDS, "name", "type"),
        "integer",
        "FolderCreate.name: the request lost type string",
    ),
    ((*REQUEST_FIELDS, "name", "enum"), ["a"], "FolderCreate.name: request narrowed to an enum"),
    ((*REQUEST_FIELDS, "name", "const"), "a", "FolderCreate.name: request narrowed to an enum"),
    ((*REQUEST_FIELDS, "name", "pattern"), "^a", "FolderCreate.name: pattern changed"),
    ((*REQUEST_FIELDS, "name", "format"), "email", "FolderCreate.name: format changed"),
    ((*REQUEST_FIELDS, "name", "not"), {"const": "a"}, "FolderCreate.name: not changed"),
    (
        (*REQUEST_FIELDS, "tags", "items", "maxLength"),
        9,
        "FolderCreate.tags.items: maxLength changed",
    ),
    ((*REQUEST_FIELDS, "parent_id", "anyOf"), lambda old: old[:1], "the request lost type null"),
    ((*SCHEMAS, "JsonObject", "additionalProperties"), False, "the request lost type any"),
    ((*SCHEMAS, "Visibility", "enum"), plus("extra"), "Visibility: reply enum gained"),
    ((*REPLY_FIELDS, "owner"), DELETE, "Folder.owner: removed"),
    ((*REPLY, "required"), [], "Folder.owner: no longer required"),
    (
        (*REPLY_FIELDS, "owner"),
        {"anyOf": [STRING, NULL]},
        "Folder.owner: the reply gained type null",
    ),
    (
        (*REPLY_FIELDS, "owner", "type"),
        ["string", "null"],
        "Folder.owner: the reply gained type null",
    ),
    ((*REPLY_FIELDS, "version", "type"), "number", "Folder.version: the reply gained type number"),
    ((*REPLY_FIELDS, "tags", "items"), {}, "Folder.tags.items: the reply gained type any"),
    ((*REPLY_FIELDS, "created_at", "format"), DELETE, "Folder.created_at: format changed"),
    (EVENT_TYPES, plus("folder.painted"), 'EventType: reply enum gained "folder.painted"'),
    (EVENT_TYPES, lambda old: old[1:], 'EventType: enum lost "workspace.created"'),
    (EVENT_TYPES, DELETE, "EventType: reply enum opened"),
    (
        (*SCHEMAS, "Event", "properties", "type"),
        {"anyOf": [ref("EventType"), STRING]},
        "Event.type: reply enum opened",
    ),
]

COMPATIBLE = {
    "route": (("paths", "/api/v1/extra"), {"get": {"responses": {"200": {}}}}),
    "schema": ((*SCHEMAS, "Extra"), STRING),
    "last optional parameter": (PARAMETERS, plus(OPTION)),
    "optional body": ((*LIST, "requestBody"), {"content": {}}),
    "error status": ((*LIST, "responses", "410"), {}),
    "reply header": ((*OK, "headers", "Extra"), {"schema": STRING}),
    "way to sign in": ((*LIST, "security"), plus({"other": []})),
    "prose": ((*REPLY_FIELDS, "owner", "description"), "Reworded."),
    "optional request field": ((*REQUEST_FIELDS, "extra"), STRING),
    "request field made optional": ((*REQUEST, "required"), []),
    "request field made nullable": ((*REQUEST_FIELDS, "name"), lambda old: {"anyOf": [old, NULL]}),
    "wider request bound": ((*LIMIT, "maximum"), 2000),
    "wider request type": ((*LIMIT, "type"), "number"),
    "pattern branch": ((*PARAMETERS, "parent_id", "schema", "pattern"), lambda old: f"{old}|^x$"),
    "reply field": ((*REPLY_FIELDS, "extra"), STRING),
    "reply field never null": ((*REPLY_FIELDS, "parent_id"), STRING),
}


def test_the_document_is_compatible_with_itself():
    assert breaking_changes(RELEASED, json.loads(TEXT)) == []


@pytest.mark.parametrize(("path", "value", "line"), BREAKING, ids=[case[2] for case in BREAKING])
def test_a_breaking_change_is_reported(path, value, line):
    assert line in "\n".join(breaking_changes(RELEASED, edited(path, value)))


@pytest.mark.parametrize(("path", "value"), COMPATIBLE.values(), ids=COMPATIBLE)
def test_an_addition_passes(path, value):
    current = edited(path, value)
    assert current != RELEASED
    assert breaking_changes(RELEASED, current) == []


@pytest.mark.parametrize("path", [("servers",), ENCODING], ids=["servers", "encoding"])
def test_a_default_may_be_made_explicit(path):
    assert breaking_changes(edited(path, DELETE), RELEASED) == []


def test_an_enum_that_only_requests_use_may_grow_but_not_shrink():
    few, more = (
        edited((*REQUEST_FIELDS, "name", "enum"), values) for values in (["a"], ["a", "b"])
    )
    assert breaking_changes(few, more) == []
    assert breaking_changes(more, few) == ['FolderCreate.name: enum lost "b"']


def test_a_schema_that_many_routes_share_is_reported_once():
    current = edited((*SCHEMAS, "Problem", "properties", "code"), DELETE)
    assert breaking_changes(RELEASED, current) == ["Problem.code: removed"]


def test_a_schema_may_be_recursive():
    released, current = (edited((*REPLY_FIELDS, "parent"), ref("Folder")) for _ in range(2))
    del current["components"]["schemas"]["Folder"]["properties"]["owner"]
    assert breaking_changes(released, current) == ["Folder.owner: removed"]


def test_an_unused_schema_is_checked_as_request_and_as_reply():
    released, current = (edited((*SCHEMAS, "Extra"), {"enum": values}) for values in ([1], [1, 2]))
    assert breaking_changes(released, current) == ["Extra: reply enum gained 2"]


def test_partial_content_passes_only_beside_a_new_range_header():
    current = edited((*LIST, "responses", "206"), {})
    assert "status 206: a new success status" in "".join(breaking_changes(RELEASED, current))
    header = {"name": "Range", "in": "header", "schema": STRING}
    current["paths"][FOLDERS[1]]["get"]["parameters"].append(header)
    assert breaking_changes(RELEASED, current) == []
    assert breaking_changes(edited(PARAMETERS, plus(header)), current) != []
