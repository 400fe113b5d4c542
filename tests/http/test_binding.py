"""The binder gives each endpoint exactly the arguments that FastAPI itself would."""

import pytest
from pydantic import BaseModel
from starlette.requests import Request
from starlette.responses import Response

from annotate_ws.core.context import Context
from annotate_ws.http.typed.binding import Binding
from tests.http.operations import OPERATIONS, name_of, valid_fields
from tests.support.typed import MISSING_CONTENT_ID

PATH_VALUES = ["007", "+1", "-1", "1.0", "x"]
QUERY_VALUES = ["", "1", " 2", "true", "top", "desc", "2026-01-31", "a+b@example.com"]
# Their queries are single parameters and not a model, so the binder leaves them to FastAPI.
NOT_BOUND = {route.name for route in OPERATIONS if not Binding(route.dependant).applies}


def requests_for(route):
    """A valid request first, and then others that differ from it in one value."""
    ids = {}
    for field in route.dependant.path_params:
        candidates = ("1", MISSING_CONTENT_ID, "0" * 12, "0" * 16, "0" * 24, "0" * 32)
        ids[field.name] = next(each for each in candidates if not field.validate(each)[1])
    query = {"q": "word"} if route.name == "search_list" else {}
    fields = valid_fields(route) if route.body_field else None
    yield ids, query, fields
    for name in list(ids)[-1:]:
        yield from ((ids | {name: value}, query, fields) for value in PATH_VALUES)
    for field in route.dependant.query_params:
        for name in field.field_info.annotation.model_fields:
            yield from ((ids, query | {name: value}, fields) for value in QUERY_VALUES)
    if fields is not None:
        nulls = [fields | {name: None} for name in fields]
        for other in (None, {}, [], "text", fields | {"unknown": 1}, *nulls):
            yield ids, query, other


def comparable(arguments):
    def of(value):
        if isinstance(value, BaseModel):
            return type(value), value.model_dump(), value.model_fields_set
        if isinstance(value, Request):
            return id(value.scope)
        return id(value) if isinstance(value, Context) else (type(value), value)

    return {name: of(value) for name, value in arguments.items()}


def test_nearly_every_route_is_bound():
    assert len(NOT_BOUND) < len(OPERATIONS) / 10, NOT_BOUND


@pytest.mark.parametrize("route", [r for r in OPERATIONS if r.name not in NOT_BOUND], ids=name_of)
async def test_it_agrees_with_fastapi(server, owner, monkeypatch, route):
    bind, seen = Binding.arguments, {}

    def bind_and_step_aside(*arguments):
        seen["binder"] = bind(*arguments)

    async def endpoint(**arguments):
        seen["fastapi"] = arguments
        return Response(b"{}")

    monkeypatch.setattr(Binding, "arguments", bind_and_step_aside)
    monkeypatch.setattr(route.dependant, "call", endpoint)
    [method], headers = route.methods, {"Authorization": f"Bearer {owner.token}"}
    agreed = 0
    for ids, query, body in requests_for(route):
        seen.clear()
        path = route.path.format(**ids)
        await server.http.request(method, path, params=query, json=body, headers=headers)
        if seen.get("binder") is not None:
            assert "fastapi" in seen, f"the binder took what FastAPI refuses: {ids} {query} {body}"
            assert comparable(seen["binder"]) == comparable(seen["fastapi"]), (ids, query, body)
            agreed += 1
    assert agreed
