"""The OpenAPI document: the framework's, plus what `TypedRoute` does to every operation."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from annotate_ws.http.transport.json import JSON
from annotate_ws.http.typed.conditions import UNVERSIONED
from annotate_ws.http.typed.openapi_examples import add_examples, restore_nulls
from annotate_ws.http.typed.openapi_types import (
    SCHEMAS,
    reference,
    refine_operation,
    refine_schemas,
)
from annotate_ws.http.typed.problems import PROBLEM_JSON, Problem
from annotate_ws.http.typed.retries import KEY_HEADER, REPLAYED_HEADER
from annotate_ws.http.typed.route import PREFIX
from annotate_ws.kit.parameters import SINCE

Json = dict[str, Any]

DESCRIPTION = """\
Workspaces, their members and roles, and their folders and documents.

Authenticate with a bearer token: `annotate-ws token EMAIL` prints one. Holders of an API key may
sign requests instead (RFC 9421, `hmac-sha256`). Every error is a `Problem` with a stable `code`.
"""

_TAGS = {
    "workspaces": "A workspace holds members, roles, folders and documents. Start here.",
    "folders": "The tree in which a workspace keeps its documents.",
    "documents": "Files, and what is known about each.",
    "notes": "Comments on a document, and replies to them.",
    "shares": "One folder or document, given to an account or a group in a role.",
    "trash": "Folders and documents that were put away, and can be restored for a while.",
    "copies": "Copies of folders and documents, in the same workspace or another.",
    "search": "Finding folders and documents by their words, in every workspace.",
    "storage": "How much a workspace or a tenant stores, and may store.",
    "members": "The accounts that belong to a workspace, each in one role.",
    "groups": "Named sets of a workspace's members.",
    "roles": "Named sets of flags, which decide what a member may do.",
    "doctypes": "Kinds of document, with their custom fields.",
    "doctags": "Coloured labels for documents.",
    "settings": "Display settings that annotation clients keep for a workspace.",
    "events": "Every change to a workspace in commit order, by the page or live.",
    "webhooks": "The change feed, posted to a URL of yours and signed.",
    "access": "What the caller may do, who else has access, and why.",
    "mirrors": "Workspaces that show another's content to members of their own.",
    "accounts": "The caller, and the accounts that they are admin over.",
    "keys": "The secrets with which an account signs requests.",
    "sessions": "The browsers in which an account is signed in to the page.",
    "tokens": "Bearer tokens for SDKs and browsers, and links that sign a person in.",
    "server": "The service itself.",
}
_PROBLEMS = {
    400: "The request could not be read.",
    401: "The token or signature is missing or not valid.",
    403: "The caller may not do this.",
    404: "There is no such resource, or none that the caller may see.",
    409: "The current state does not allow it.",
    412: "A precondition, such as `If-Match`, does not hold or cannot be judged.",
    413: "The body is over its limit, or a storage quota would be exceeded.",
    415: "The body has the wrong media type, or an encoding that is not read.",
    416: "No range that was asked for lies within the file.",
    422: "A parameter or field is not valid.",
    429: "The caller is over its rate limit (`rate_limited`). Wait, and try again.",
    503: "The database or the file storage is unavailable. Try again.",
}
_WITHOUT_ETAG = {"accounts_export", "events_stream", "folders_download"}
_ONLY_ON_WRITES = {400, 409, 413, 415}


def _header(name: str, description: str) -> Json:
    return {"name": name, "in": "header", "description": description, "schema": {"type": "string"}}


def _reply_header(name: str, description: str, json_type: str = "string") -> Json:
    return {name: {"description": description, "schema": {"type": json_type}}}


_ACTING = _header("Annotate-User", "The address of an account to act as, with its rights alone.")
_IF_MATCH = _header("If-Match", 'Apply only if the resource still has this ETag, such as `"3"`.')
_IF_NONE_MATCH = _header("If-None-Match", "Answer 304 if the reply would still have this ETag.")
_IF_ABSENT = _header("If-None-Match", "With `*`, apply only if the resource does not exist yet.")
_RANGE = _header("Range", "Send only these bytes, such as `bytes=1000-`.")
_IF_RANGE = _header("If-Range", "Send the whole file after all, unless it still has this ETag.")
_CONTENT_RANGE = _reply_header("Content-Range", "Which bytes these are, and of how many.")
_KEY = _header(KEY_HEADER, "A unique value of yours. A retry with it gets the first reply.")
_ETAG = _reply_header("ETag", "For `If-Match` and `If-None-Match`.")
_REPLAYED = _reply_header(REPLAYED_HEADER, "`true` if this is the stored reply to an earlier call.")
_RETRY_AFTER = _reply_header("Retry-After", "The seconds to wait.", "integer")


def describe(app: FastAPI) -> Json:
    document = get_openapi(
        title=app.title,
        version=app.version,
        description=DESCRIPTION,
        routes=app.routes,
        tags=[{"name": name, "description": text} for name, text in _TAGS.items()],
    )
    schemas = document["components"]["schemas"]
    del schemas["HTTPValidationError"], schemas["ValidationError"]
    restore_nulls(schemas, app.routes)
    problem = Problem.model_json_schema(ref_template=SCHEMAS + "{model}")
    schemas |= problem.pop("$defs") | {"Problem": problem}
    operations = [
        (method, operation)
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
        if path.startswith(PREFIX)
    ]
    for method, operation in operations:
        _complete(method, operation, schemas)
        refine_operation(operation, schemas)
    for _, operation in operations:
        add_examples(operation, schemas)
    refine_schemas(schemas)
    document["components"] = {
        "schemas": dict(sorted(schemas.items())),
        "securitySchemes": {"bearer": {"type": "http", "scheme": "bearer"}},
    }
    return document


def _complete(method: str, operation: Json, schemas: Json) -> None:
    """Add the security scheme, headers and error responses that `TypedRoute` gives an operation."""
    operation["security"] = [{"bearer": []}]
    operation.setdefault("parameters", []).extend(_headers(method, operation))
    # Generated clients take parameters by position, so a release's new ones must come last.
    operation["parameters"].sort(key=lambda parameter: parameter["schema"].pop(SINCE, 1))
    replies = operation["responses"]
    for reply in replies.values():
        if _is_versioned(reply, schemas):
            reply["headers"] = _ETAG
    if _KEY in operation["parameters"]:
        replies["201"]["headers"] = replies["201"].get("headers", {}) | _REPLAYED
    if _IF_NONE_MATCH in operation["parameters"]:
        replies["200"]["headers"] = _ETAG
        replies["304"] = {"description": "Not modified.", "headers": _ETAG}
    for status in _problem_statuses(method, operation):
        replies[str(status)] = _problem(status)
    if _RANGE in operation["parameters"]:
        replies["206"]["headers"] = _ETAG | _CONTENT_RANGE
        replies["416"]["headers"] = _CONTENT_RANGE
    operation["responses"] = dict(sorted(replies.items()))


def _is_versioned(reply: Json, schemas: Json) -> bool:
    target = reply.get("content", {}).get(JSON, {}).get("schema", {}).get("$ref", "")
    fields = schemas.get(target.removeprefix(SCHEMAS), {}).get("properties", {})
    return bool(fields.get("version", {}).get("type") == "integer")


def _problem(status: int) -> Json:
    content = {PROBLEM_JSON: {"schema": reference("Problem")}}
    reply: Json = {"description": _PROBLEMS[status], "content": content}
    return reply | {"headers": _RETRY_AFTER} if status in (429, 503) else reply


def _headers(method: str, operation: Json) -> list[Json]:
    if "206" in operation["responses"]:
        return [_ACTING, _IF_NONE_MATCH, _RANGE, _IF_RANGE]
    if operation["operationId"] == "workspaces_ensure_private":
        return [_ACTING, _IF_ABSENT]
    if method == "get":
        return [_ACTING] if operation["operationId"] in _WITHOUT_ETAG else [_ACTING, _IF_NONE_MATCH]
    if "201" in operation["responses"]:
        return [_ACTING, _KEY]
    return [_ACTING] if operation["operationId"] in UNVERSIONED else [_ACTING, _IF_MATCH]


def _problem_statuses(method: str, operation: Json) -> set[int]:
    statuses = set(_PROBLEMS) - (_ONLY_ON_WRITES if method == "get" else set())
    if "events" in operation["tags"] or operation["operationId"] == "storage_get_tenant":
        statuses.add(409)  # An outdated cursor, or an account that heads no tenant.
    return statuses if _RANGE in operation["parameters"] else statuses - {416}
