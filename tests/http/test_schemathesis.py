"""Schemathesis makes up requests from the OpenAPI document, and checks each reply against it."""

import asyncio
import re
from collections import Counter

import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.http.operations import OPERATIONS
from tests.support.typed import Json, one_of_everything

SEED = 9421
CASES_PER_MODE = 8
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
]
# A made-up request seldom meets their rules. test_every_route.py makes one that does.
SELDOM_SERVED = {
    "members_leave",
    "members_transfer_content",
    "accounts_remove_tenant",
    "shares_create",
    "storage_update_tenant",
    "webhooks_create",
    "webhooks_replay",
}


def generate(operation, mode: GenerationMode) -> list[schemathesis.Case]:
    cases = []

    # Only collected here: a request changes the server, so Hypothesis could not replay it.
    @seed(SEED)
    @settings(
        max_examples=CASES_PER_MODE,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode))
    def collect(case):
        cases.append(case)

    collect()
    return cases


def aim(case: schemathesis.Case, ids: Json) -> None:
    """Swap in the ids of real things, and drop the headers that would end the call early."""
    case.path_parameters = {name: ids[name] for name in re.findall(r"{(\w+)}", case.path)}
    case.headers = {}
    real = ids | {"parent_id": ids["folder_id"], "member_ids": [ids["member_id"]]}
    for fields in (case.query, case.body):
        if isinstance(fields, dict):
            for name in fields.keys() & real.keys():
                if fields[name] and type(fields[name]) is type(real[name]):
                    fields[name] = real[name]


def fuzz(operation, token: str, ids: Json) -> Counter[int]:
    """Returns how often each status was seen."""
    cases = generate(operation, GenerationMode.POSITIVE)
    # Headers take any text, so a call that has nothing else cannot be made invalid.
    if operation.path_parameters or operation.query or operation.body:
        cases += generate(operation, GenerationMode.NEGATIVE)
    # One in five goes as it was made, with its own ids and headers.
    for number, case in enumerate(cases):
        if number % 5 != 4:
            aim(case, ids)
    with requests.Session() as session:
        session.trust_env = False
        headers = {"Authorization": f"Bearer {token}"}
        return Counter(
            case.call_and_validate(session=session, headers=headers, checks=CHECKS).status_code
            for case in cases
        )


async def test_made_up_requests_reach_real_things_and_get_declared_replies(make_server):
    server = await make_server()
    assert server.settings.upload_url_hosts == [], "a made-up URL must never be fetched"
    assert server.settings.webhook_hosts == [], "nor posted to"
    schema = schemathesis.openapi.from_dict((await server.http.get("/openapi.json")).json())
    schema.config.update(base_url=server.url)
    schema.config.generation.update(with_security_parameters=False)

    seen = {}
    for route in OPERATIONS:
        if route.name == "events_stream":  # It has no end.
            continue
        # A tenant for each operation, so that none finds its things deleted by another.
        owner = await server.user()
        ids = await one_of_everything(owner)
        if route.name == "workspaces_delete":  # A master cannot be deleted.
            ids["workspace_id"] = ids["mirror_id"]
        if route.name.endswith("_tenant") or "keys" in route.tags:
            ids["account_id"] = ids["tenant_id"]
        operation = schema.find_operation_by_id(route.name)
        # In a thread, because the server runs in this event loop.
        seen[route.name] = await asyncio.to_thread(fuzz, operation, owner.token, ids)

    total = sum(seen.values(), Counter())
    print(f"{total.total()} cases, by status: {sorted(total.items())}")
    assert seen.pop("documents_import")[403], "no call got as far as the list of hosts"
    refused = {name: statuses for name, statuses in seen.items() if min(statuses) >= 300}
    assert refused.keys() <= SELDOM_SERVED, refused
