"""The OpenAPI document: the framework's, plus what `TypedRoute` does to every operation."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from annotate_ws.api.problems import PROBLEM_JSON, Problem
from annotate_ws.api.retries import KEY_HEADER
from annotate_ws.api.route import PREFIX

Json = dict[str, Any]

DESCRIPTION = """\
Workspaces, their members and roles, and their folders and documents.

Authenticate with a bearer token: `annotate-ws token EMAIL` prints one. Holders of an API key may
sign requests instead (RFC 9421, `hmac-sha256`). Every error is a `Problem` with a stable `code`.
"""

_SCHEMAS = "#/components/schemas/"
_PROBLEMS = {
    400: "The request could not be read.",
    401: "The token or signature is missing or not valid.",
    403: "The caller may not do this.",
    404: "There is no such thing, or none that the caller may see.",
    409: "The present state of things does not allow it.",
    412: "The thing is not at a version that `If-Match` names.",
    413: "The body is over its limit.",
    415: "The body has the wrong media type.",
    422: "A parameter or field is not valid.",
    503: "The database or the file storage is unavailable. Try again.",
}
_ONLY_ON_WRITES = {400, 409, 412, 413, 415}
# These change nothing that has a version.
_UNCONDITIONAL = {"tokens_revoke", "workspaces_ensure_private"}


def _header(name: str, description: str) -> Json:
    return {"name": name, "in": "header", "description": description, "schema": {"type": "string"}}


_ACTING = _header("Annotate-User", "The address of an account to act as, with its rights alone.")
_IF_MATCH = _header("If-Match", 'Apply only if the thing is still at this ETag, such as `"3"`.')
_IF_NONE_MATCH = _header("If-None-Match", "Answer 304 if the reply would still have this ETag.")
_KEY = _header(KEY_HEADER, "A unique value of yours. A retry with it gets the first answer.")
_ETAG = {
    "ETag": {"description": "For `If-Match` and `If-None-Match`.", "schema": {"type": "string"}}
}


def describe(app: FastAPI) -> Json:
    document = get_openapi(
        title=app.title, version=app.version, description=DESCRIPTION, routes=app.routes
    )
    schemas = document["components"]["schemas"]
    del schemas["HTTPValidationError"], schemas["ValidationError"]
    problem = Problem.model_json_schema(ref_template=_SCHEMAS + "{model}")
    schemas |= problem.pop("$defs") | {"Problem": problem}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            if path.startswith(PREFIX):
                _complete(method, operation, schemas)
    document["components"] = {
        "schemas": dict(sorted(schemas.items())),
        "securitySchemes": {"bearer": {"type": "http", "scheme": "bearer"}},
    }
    return document


def _complete(method: str, operation: Json, schemas: Json) -> None:
    operation["security"] = [{"bearer": []}]
    operation.setdefault("parameters", []).extend(_headers(method, operation))
    if _IF_NONE_MATCH in operation["parameters"]:
        operation["responses"]["200"]["headers"] = _ETAG
        operation["responses"]["304"] = {"description": "Not modified.", "headers": _ETAG}
    for status, description in _PROBLEMS.items():
        if status in _problem_statuses(method, operation):
            content = {PROBLEM_JSON: {"schema": {"$ref": _SCHEMAS + "Problem"}}}
            operation["responses"][str(status)] = {"description": description, "content": content}
    operation["responses"] = dict(sorted(operation["responses"].items()))
    for media in operation.get("requestBody", {}).get("content", {}).values():
        # A schema of its own gives generated clients a named type.
        if title := media["schema"].get("title"):
            schemas[title], media["schema"] = media["schema"], {"$ref": _SCHEMAS + title}


def _headers(method: str, operation: Json) -> list[Json]:
    if method == "get":
        return (
            [_ACTING] if operation["operationId"] == "events_stream" else [_ACTING, _IF_NONE_MATCH]
        )
    if "201" in operation["responses"]:
        return [_ACTING, _KEY]
    return [_ACTING] if operation["operationId"] in _UNCONDITIONAL else [_ACTING, _IF_MATCH]


def _problem_statuses(method: str, operation: Json) -> set[int]:
    statuses = set(_PROBLEMS) - (_ONLY_ON_WRITES if method == "get" else set())
    if "events" in operation["tags"]:
        statuses.add(409)  # An outdated cursor.
    return statuses if _IF_MATCH in operation["parameters"] else statuses - {412}
