"""What a release answers about its stock. None of these calls changes anything."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import httpx

from guard.calls import API, LEGACY, Call, Site, User
from guard.stock import Stock
from guard.versions import Broken

Exchange = tuple[Call, httpx.Response]

_NOT_RECORDED = {
    f"{API}/version": "it changes with each release",
    f"{API}/workspaces/{{workspace_id}}/events/stream": "it has no end; carrying_on.py reads it",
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
    calls = [*_legacy_reads(site, cast.admin, signers), *_filters(stock), *stock.early_feeds]
    exchanges += [(call, site.send(call)) for call in calls]
    return exchanges + list(_retries(site))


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
    for template, methods in openapi["paths"].items():
        if "get" in methods and template not in _NOT_RECORDED:
            if not (paths := filled(template)):
                raise Broken(f"nothing is stored for {template}: add it to guard/stock.py")
            names = {parameter["name"] for parameter in methods["get"].get("parameters", [])}
            routes |= dict.fromkeys(paths, "limit" in names)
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


def _legacy_reads(site: Site, admin: User, users: list[User]) -> Iterator[Call]:
    plain = ("apiListWorkspaces", "apiListAllWorkspaces", "listUsers", "checkAPIRequest")
    reads: list[tuple[str, dict[str, Any]]] = [(script, {}) for script in (*plain, "listFolders")]
    for workspace in site.get(admin, "/workspaces", scope="all")["items"]:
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
