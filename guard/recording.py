"""Records a release's replies about its seed data. None of these calls changes that data."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import httpx

from guard.api_client import ApiClient
from guard.assertions import CheckFailed
from guard.calls import API, LEGACY, Call, User
from guard.seed.base import SeedData

Exchange = tuple[Call, httpx.Response]

_NOT_RECORDED = {
    f"{API}/version": "it changes with each release",
    f"{API}/workspaces/{{workspace_id}}/events/stream": "it never ends; it is checked separately",
}
_LAST_PARAMETER = re.compile(r"(.*)/\{\w+\}(.*)")


def record(api: ApiClient, seed: SeedData, openapi: dict[str, Any]) -> list[Exchange]:
    users = seed.users
    signers = [users.admin, users.tenant, users.other_tenant, users.member, users.author]
    routes = _routes(api, users.admin, openapi)
    paginated = [path for path in routes if routes[path]]
    exchanges: list[Exchange] = []
    for user in signers:
        exchanges += _typed_reads(api, user, routes)
        exchanges += _pages(api, user, paginated, seed.workspace)
    # A token only narrows its user's rights, and the top-level routes are enough to show how.
    top_level = [path for path in routes if path.count("/") <= 4 or path.endswith("/tree")]
    for user in seed.token_users + seed.revoked_token_users:
        exchanges += _typed_reads(api, user, top_level)
    exchanges += _revalidations(api, exchanges, users.member)
    for user, workspace in seed.limited_users:
        inside = [path for path in routes if f"{path}/".startswith(f"{API}{workspace}/")]
        outside = [path for path in routes if path not in inside]
        _require_every_workspace_route(openapi, inside)
        # Such a user may be refused a workspace and still see items in it, so nothing is skipped.
        exchanges += _send(api, (Call(user, "GET", path) for path in inside))
        exchanges += _typed_reads(api, user, outside)
        exchanges += _pages(api, user, paginated, workspace)
        exchanges += _send(api, _legacy_reads(api, seed, [user], only_in=workspace))
    calls = [*_legacy_reads(api, seed, signers), *_filters(seed), *seed.extra_reads]
    exchanges += _send(api, calls)
    _require_success_on_every_route(openapi, exchanges)
    return exchanges + list(_retries(api))


def _require_every_workspace_route(openapi: dict[str, Any], paths: list[str]) -> None:
    for template in _templates(openapi):
        if "{workspace_id}" in template and not _matching(template, paths):
            raise CheckFailed(f"nothing is stored for {template}: add it to the Project workspace")


def _require_success_on_every_route(openapi: dict[str, Any], exchanges: list[Exchange]) -> None:
    answered = {call.path for call, reply in exchanges if call.method == "GET" and reply.is_success}
    if refused := [each for each in _templates(openapi) if not _matching(each, answered)]:
        raise CheckFailed(f"no successful reply was recorded for {refused}")


def _send(api: ApiClient, calls: Iterable[Call]) -> list[Exchange]:
    return [(call, api.send(call)) for call in calls]


def _templates(openapi: dict[str, Any]) -> list[str]:
    """The GET routes to record, such as `/api/v1/workspaces/{workspace_id}`."""
    paths = openapi["paths"]
    return [each for each in paths if "get" in paths[each] and each not in _NOT_RECORDED]


def _matching(template: str, paths: Iterable[str]) -> list[str]:
    pattern = re.compile(re.sub(r"\{\w+\}", "[^/]+", template))
    return [path for path in paths if pattern.fullmatch(path)]


def _routes(api: ApiClient, admin: User, openapi: dict[str, Any]) -> dict[str, bool]:
    """Each GET route, expanded with every stored id, mapped to whether it is paginated."""
    listings: dict[str, list[Any]] = {}

    def ids_in(listing: str) -> list[Any]:
        if listing not in listings:
            query = {"scope": "all"} if listing == f"{API}/workspaces" else {}
            items = api.send_ok(Call(admin, "GET", listing, query)).json()["items"]
            listings[listing] = [item["id"] for item in items]
        return listings[listing]

    def expand(template: str) -> list[str]:
        if not (parts := _LAST_PARAMETER.fullmatch(template)):
            return [template]
        return [f"{path}/{each}{parts[2]}" for path in expand(parts[1]) for each in ids_in(path)]

    routes: dict[str, bool] = {}
    for template in _templates(openapi):
        if not (paths := expand(template)):
            raise CheckFailed(f"nothing is stored for {template}: add it to the seed data")
        parameters = openapi["paths"][template]["get"].get("parameters", [])
        routes |= dict.fromkeys(paths, any(each["name"] == "limit" for each in parameters))
    return dict(sorted(routes.items()))


def _typed_reads(api: ApiClient, user: User, paths: Iterable[str]) -> Iterator[Exchange]:
    """After an error reply, the paths below that path are skipped, to save time."""
    refused: tuple[str, ...] = ()
    for path in paths:
        if not path.startswith(refused):
            reply = api.send(call := Call(user, "GET", path))
            refused += (f"{path}/",) if reply.is_error else ()
            yield call, reply


def _pages(api: ApiClient, user: User, listings: list[str], workspace: str) -> Iterator[Exchange]:
    """The first two pages of each list, the second by the release's cursor."""
    for path in listings:
        if path.startswith(API + workspace) or path.count("/") == 3:
            first = api.send(call := Call(user, "GET", path, {"limit": 1}))
            yield call, first
            if cursor := first.json().get("next_cursor"):
                call = replace(call, query={"limit": 2, "cursor": cursor})
                yield call, api.send_ok(call)


def _revalidations(api: ApiClient, exchanges: list[Exchange], user: User) -> list[Exchange]:
    """Conditional GETs, for version ETags only. A digest ETag changes when a reply gains a key."""
    calls = [
        replace(call, headers={"If-None-Match": reply.headers["ETag"]})
        for call, reply in exchanges
        if call.user == user and reply.headers.get("ETag", "").strip('"').isdigit()
    ]
    return [(call, api.send_ok(call)) for call in calls]


def _filters(seed: SeedData) -> Iterator[Call]:
    for path, query in [
        ("/workspaces", {"scope": "all"}),
        ("/accounts", {"email": "MEMBER@example.com"}),
        (f"{seed.workspace}/details", {"all_members": "true"}),
        (f"{seed.workspace}/folders", {"name": "Papers"}),
        (f"{seed.workspace}/documents", {"name": "résumé.pdf"}),
        (f"{seed.workspace}/documents", {"created_from": "2020-01-01"}),
    ]:
        yield Call(seed.users.admin, "GET", API + path, query)


def _legacy_reads(
    api: ApiClient, seed: SeedData, users: list[User], only_in: str | None = None
) -> Iterator[Call]:
    """`only_in` is the path of a workspace. By default, every workspace is read."""
    admin = seed.users.admin
    plain = ("apiListWorkspaces", "apiListAllWorkspaces", "listUsers", "checkAPIRequest")
    reads: list[tuple[str, dict[str, Any]]] = [(script, {}) for script in (*plain, "listFolders")]
    reads += seed.extra_legacy_reads
    for workspace in api.get(admin, "/workspaces", scope="all")["items"]:
        if only_in not in (None, f"/workspaces/{workspace['id']}"):
            continue
        ws = {"ws": workspace["id"]}
        reads += [
            ("apiGetWorkspaceDetails", ws | {"listall": 1}),
            ("listFolders", ws),
            ("listDocuments", ws | {"withmeta": 1, "withnotes": 1}),
        ]
        for script, kind in (("listNotes", "documents"), ("apiGetFolderTags", "folders")):
            for item in api.get(admin, f"/workspaces/{workspace['id']}/{kind}")["items"]:
                day, code = item["id"].split("_")
                named = {"f": f"{day}/{code}"} if kind == "folders" else {"d": day, "c": code}
                reads.append((script, ws | named))
    for script, query in reads:
        path = f"{LEGACY}/{script}.php"
        if query:  # A read that fails for everyone would prove nothing.
            api.send_ok(Call(admin, "GET", path, query))
        yield from (Call(user, "GET", path, query) for user in users)


def _retries(api: ApiClient) -> Iterator[Exchange]:
    for call in api.create_calls:
        reply = api.send(call)
        if reply.is_success and "Idempotency-Replayed" not in reply.headers:
            raise CheckFailed(f"the release did not replay its stored response to {call}")
        yield call, reply
