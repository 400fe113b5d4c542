"""Every error is a problem, the framework's too, and none quotes the input."""

import pytest

from annotate_ws.resources.spaces.workspaces import service
from tests.support.typed import refusal

INPUT = "<b>do not repeat</b>"
JSON = {"Content-Type": "application/json"}


@pytest.mark.parametrize(
    ("method", "path", "options", "expected"),
    [
        ("GET", f"/{INPUT}", {}, (404, "not_found")),
        ("GET", "/workspaces/", {}, (404, "not_found")),
        ("PUT", "/workspaces", {}, (405, "method_not_allowed")),
        ("GET", "/workspaces/do not repeat", {}, (422, "invalid_input")),
        ("GET", f"/workspaces/{2**31}", {}, (422, "invalid_input")),
        ("GET", "/workspaces/1/folders/do not repeat", {}, (422, "invalid_input")),
        ("GET", "/workspaces", {"params": {"scope": INPUT, INPUT: 1}}, (422, "invalid_input")),
        ("GET", "/workspaces", {"params": {"cursor": INPUT}}, (422, "invalid_cursor")),
        ("GET", "/me", {"headers": {"Annotate-User": INPUT}}, (403, "cannot_act_for")),
        ("GET", "/me", {"headers": {"Authorization": f"Bearer {INPUT}"}}, (401, "invalid_token")),
        ("GET", "/me", {"headers": {"Signature-Input": INPUT}}, (401, "invalid_signature")),
        ("POST", "/workspaces", {}, (422, "invalid_input")),
        ("POST", "/workspaces", {"json": [INPUT]}, (422, "invalid_input")),
        ("POST", "/workspaces", {"json": {"name": [INPUT], INPUT: 1}}, (422, "invalid_input")),
        ("POST", "/workspaces", {"json": {"name": f"{INPUT}\0"}}, (422, "invalid_input")),
        ("POST", "/workspaces", {"data": {"name": INPUT}}, (415, "unsupported_media_type")),
        ("POST", "/workspaces", {"content": INPUT, "headers": JSON}, (400, "invalid_json")),
        ("POST", "/workspaces", {"content": "[" * 9999, "headers": JSON}, (400, "invalid_json")),
        ("POST", "/workspaces", {"json": {"name": INPUT * 60_000}}, (413, "body_too_large")),
    ],
)
async def test_bad_input_is_a_problem_that_does_not_quote_it(
    tenant, method, path, options, expected
):
    owner, _ = tenant
    reply = await owner.api.request(method, path, **options)
    assert refusal(reply) == expected
    assert "do not repeat" not in reply.text


async def test_a_wrong_method_names_all_the_right_ones(owner):
    assert (await owner.api.put("/workspaces/1")).headers["allow"] == "DELETE, GET, HEAD, PATCH"


async def test_a_bug_is_a_problem_that_keeps_its_cause_to_the_log(server, owner, monkeypatch):
    async def broken(*_):
        raise RuntimeError(INPUT)

    monkeypatch.setattr(service, "page", broken)
    reply = await server.http.get("/api/v1/workspaces", headers=owner.api.headers)
    assert refusal(reply) == (500, "internal_error")
    assert reply.headers["x-request-id"]
    assert INPUT not in reply.text


async def test_a_parameter_with_two_values_is_refused(owner, ws):
    reply = await owner.api.get(f"/workspaces/{ws}/folders?name=a&name=b&limit=1&limit=1")
    assert [error["field"] for error in reply.json()["errors"]] == ["name"]
