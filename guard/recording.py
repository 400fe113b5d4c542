"""What a release answers about its stock. None of these calls changes anything."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import httpx

from guard.api_client import Site
from guard.assertions import Broken
from guard.calls import API, LEGACY, Call, User
from guard.seed.base import Stock

Exchange = tuple[Call, httpx.Response]

_NOT_RECORDED = {
    f"{API}/version": "it changes with each release",
    f"{API}/workspaces/{{workspace_id}}/events/stream": "it has no end; base_checks.py reads it",
}
_LAST_PARAMETER = re.compile(r"(.*)/\{\w+\}(.*)")


def record(site: Site, stock: Stock, openapi: dict[str, Any]) -> list[Exchange]:
    cast = stock.cast
    signers = [cast.admin, cast.tenant, cast.rival, cast.member, cast.author]
    routes = _routes(site, cast.admin, openapi)
    exchanges: list[Exchange] = []
    for user in signers:
        exchanges += _typed_reads(site, user, routes)
        exchanges += _pages(site, user, [p for p in routes if routes[p]], stock.workspace)
    # A token adds only its bounds to the rights of its user, and those show near the top.
    outline = [path for path in routes if path.count("/") <= 4 or path.endswith("/tree")]
    for user in stock.token_holders + stock.shut_out:
        exchanges += _typed_reads(site, user, outline)
    exchanges += _revalidations(site, exchanges, cast.member)
    for user, workspace in stock.limited_users:
        # Such a user may be refused a folder and still see what is in it, so nothing is skipped.
        inside = [path for path in routes if f"{path}/".startswith(f"{API}{workspace}/")]
        outside = [path for path in routes if path not in inside]
        exchanges += _send(site, (Call(user, "GET", path) for path in inside))
        exchanges += _typed_reads(site, user, outside)
        exchanges += _pages(site, user, [path for path in inside if routes[path]], workspace)
        exchanges += _send(site, _legacy_reads(site, stock, [user], only_in=workspace))
        for template in _templates(openapi):
            if "{workspace_id}" in template and not _matching(template, inside):
                raise Broken(f"nothing is stored for {template} in the workspace of {user.name}")
    calls = [*_legacy_reads(site, stock, signers), *_filters(stock), *stock.extra_reads]
    exchanges += _send(site, calls)
    answered = {call.path for call, reply in exchanges if reply.is_success}
    if refused := [each for each in _templates(openapi) if not _matching(each, answered)]:
        raise Broken(f"no successful reply was recorded for {refused}")
    return exchanges + list(_retries(site))


def _send(site: Site, calls: Iterable[Call]) -> list[Exchange]:
    return [(call, site.send(call)) for call in calls]


def _templates(openapi: dict[str, Any]) -> list[str]:
    """The GET routes to record, such as `/api/v1/workspaces/{workspace_id}`."""
    paths = openapi["paths"]
    return [each for each in paths if "get" in paths[each] and each not in _NOT_RECORDED]


def _matching(template: str, paths: Iterable[str]) -> list[str]:
    pattern = re.compile(re.sub(r"\{\w+\}", "[^/]+", template))
    return [path for path in paths if pattern.fullmatch(path)]


def _routes(site: Site, admin: User, openapi: dict[str, Any]) -> dict[str, bool]:
    """Each path that the release can be asked to GET, and whether it is paged."""
    listings: dict[str, list[Any]] = {}

    def ids_in(listing: str) -> list[Any]:
        if listing not in listings:
            query = {"scope": "all"} if listing == f"{API}/workspaces" else {}
            items = site.must(Call(admin, "GET", listing, query)).json()["items"]
            listings[listing] = [item["id"] for item in items]
        return listings[listing]

    def filled(template: str) -> list[str]:
        if not (parts := _LAST_PARAMETER.fullmatch(template)):
            return [template]
        return [f"{path}/{each}{parts[2]}" for path in filled(parts[1]) for each in ids_in(path)]

    routes: dict[str, bool] = {}
    for template in _templates(openapi):
        if not (paths := filled(template)):
            raise Broken(f"nothing is stored for {template}: add it to the seed data")
        parameters = openapi["paths"][template]["get"].get("parameters", [])
        routes |= dict.fromkeys(paths, any(each["name"] == "limit" for each in parameters))
    return dict(sorted(routes.items()))


def _typed_reads(site: Site, user: User, paths: Iterable[str]) -> Iterator[Exchange]:
    """One refusal stands for all that lies below it."""
    refused: tuple[str, ...] = ()
    for path in paths:
        if not path.startswith(refused):
            reply = site.send(call := Call(user, "GET", path))
            refused += (f"{path}/",) if reply.is_error else ()
            yield call, reply


def _pages(site: Site, user: User, listings: list[str], workspace: str) -> Iterator[Exchange]:
    """The first two pages of each list, the second by the release's cursor."""
    for path in listings:
        if path.startswith(API + workspace) or path.count("/") == 3:
            first = site.send(call := Call(user, "GET", path, {"limit": 1}))
            yield call, first
            if cursor := first.json().get("next_cursor"):
                call = replace(call, query={"limit": 2, "cursor": cursor})
                yield call, site.must(call)


def _revalidations(site: Site, exchanges: list[Exchange], user: User) -> list[Exchange]:
    """Only things with a version: the tag of a list is a digest, which a new key changes."""
    calls = [
        replace(call, headers={"If-None-Match": reply.headers["ETag"]})
        for call, reply in exchanges
        if call.user == user and reply.headers.get("ETag", "").strip('"').isdigit()
    ]
    return [(call, site.must(call)) for call in calls]


def _filters(stock: Stock) -> Iterator[Call]:
    for path, query in [
        ("/workspaces", {"scope": "all"}),
        ("/accounts", {"email": "MEMBER@example.com"}),
        (f"{stock.workspace}/details", {"all_members": "true"}),
        (f"{stock.workspace}/folders", {"name": "Papers"}),
        (f"{stock.workspace}/documents", {"name": "résumé.pdf"}),
        (f"{stock.workspace}/documents", {"created_from": "2020-01-01"}),
    ]:
        yield Call(stock.cast.admin, "GET", API + path, query)


def _legacy_reads(
    site: Site, stock: Stock, users: list[User], only_in: str | None = None
) -> Iterator[Call]:
    """`only_in` is the path of a workspace. By default, every workspace is read."""
    admin = stock.cast.admin
    plain = ("apiListWorkspaces", "apiListAllWorkspaces", "listUsers", "checkAPIRequest")
    reads: list[tuple[str, dict[str, Any]]] = [(script, {}) for script in (*plain, "listFolders")]
    reads += stock.extra_legacy_reads
    for workspace in site.get(admin, "/workspaces", scope="all")["items"]:
        if only_in not in (None, f"/workspaces/{workspace['id']}"):
            continue
        ws = {"ws": workspace["id"]}
        reads += [
            ("apiGetWorkspaceDetails", ws | {"listall": 1}),
            ("listFolders", ws),
            ("listDocuments", ws | {"withmeta": 1, "withnotes": 1}),
        ]
        for script, kind in (("listNotes", "documents"), ("apiGetFolderTags", "folders")):
            for thing in site.get(admin, f"/workspaces/{workspace['id']}/{kind}")["items"]:
                day, code = thing["id"].split("_")
                named = {"f": f"{day}/{code}"} if kind == "folders" else {"d": day, "c": code}
                reads.append((script, ws | named))
    for script, query in reads:
        path = f"{LEGACY}/{script}.php"
        if query:  # A read that everyone is refused would prove nothing.
            site.must(Call(admin, "GET", path, query))
        yield from (Call(user, "GET", path, query) for user in users)


def _retries(site: Site) -> Iterator[Exchange]:
    for call in site.creations:
        reply = site.send(call)
        if reply.is_success and "Idempotency-Replayed" not in reply.headers:
            raise Broken(f"the release did not keep its answer to {call}")
        yield call, reply
