"""Going on, under today's code, from where the release stopped."""

import json
import time

from guard.api_client import Site
from guard.assertions import PATIENCE_SECONDS, require
from guard.calls import API, LEGACY, Call, User
from guard.recording import Exchange
from guard.seed.base import WORKSPACE_NAME, Stock


def carry_on(site: Site, stock: Stock, recorded: list[Exchange]) -> None:
    def reply_to(user: User, path: str) -> Exchange:
        return next(each for each in recorded if each[0] == Call(user, "GET", API + path))

    cast = stock.cast
    _open_the_page(site, stock)
    cursors = [
        (user, reply_to(user, f"{stock.workspace}/tree")[1].json()["cursor"])
        for user in (cast.admin, cast.member, cast.author)
    ]
    _follow_a_change(site, stock, cursors)
    _write_by_etag(site, stock, reply_to(cast.author, stock.document)[1].headers["ETag"])
    _take_new_ids(site, stock)


def _open_the_page(site: Site, stock: Stock) -> None:
    for user in [*stock.cookie_holders, site.open_link("an unspent link", stock.unspent_link)]:
        page = site.must(Call(user, "GET", f"{LEGACY}/documents.php", {"ws": stock.workspace_id}))
        require(WORKSPACE_NAME in page.text, f"{user.name} does not open the workspace page")


def _follow_a_change(site: Site, stock: Stock, cursors: list[tuple[User, str]]) -> None:
    feed = f"{stock.workspace}/events"
    folder_id = site.create(stock.cast.author, f"{stock.workspace}/folders", name="Later")["id"]
    for user, cursor in cursors:
        events = site.get(user, feed, cursor=cursor)["items"]
        told = [(event["type"], event["resource_id"]) for event in events]
        require(told == [("folder.created", folder_id)], f"the cursor of {user.name} gave {told}")
        streamed = first_streamed(site, user, f"{API}{feed}/stream", cursor)
        require(streamed == folder_id, f"the stream of {user.name} did not resume")


def first_streamed(site: Site, user: User, path: str, cursor: str) -> str | None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    headers = {"Last-Event-ID": cursor}
    with site.http.stream("GET", path, headers=headers, auth=user.auth(path)) as stream:
        for line in stream.iter_lines():
            if line.startswith("data:") and '"resource_id"' in line:
                return str(json.loads(line.removeprefix("data:"))["resource_id"])
            if time.monotonic() > deadline:
                break
    return None


def _write_by_etag(site: Site, stock: Stock, etag: str) -> None:
    body = {"json": {"title": "Later"}}
    call = Call(stock.cast.author, "PATCH", API + stock.document, {}, {"If-Match": etag}, body)
    site.must(call)
    require(site.send(call).status_code == 412, "an outdated ETag was accepted")


def _take_new_ids(site: Site, stock: Stock) -> None:
    """Each of these fails if the counter behind its id has gone back."""
    tenant, workspace = stock.cast.tenant, stock.workspace
    site.create(tenant, "/accounts", email="later@example.com")
    site.legacy(tenant, "apiCreateWorkspace.php", name="Later")
    site.create(tenant, f"{workspace}/members", email="later@example.com", role_id=1)
    for kind in ("roles", "groups", "doctypes", "doctags"):
        site.create(tenant, f"{workspace}/{kind}", name="Later")
    site.create(tenant, f"{stock.document}/notes", text="Later")
    site.upload(tenant, workspace, "later.txt")
    site.replace_file(tenant, stock.document, b"later")
