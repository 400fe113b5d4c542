"""After the upgrade, the sessions, cursors and ETags of base.py's data work, and so do writes."""

import json
import time

from guard.api_client import ApiClient
from guard.assertions import TIMEOUT_SECONDS, require
from guard.calls import API, LEGACY, Call, User
from guard.recording import Exchange
from guard.seed.base import WORKSPACE_NAME, SeedData


def check_base_data(api: ApiClient, seed: SeedData, recorded: list[Exchange]) -> None:
    def reply_to(user: User, path: str) -> Exchange:
        return next(each for each in recorded if each[0] == Call(user, "GET", API + path))

    users = seed.users
    _open_the_page(api, seed)
    cursors = [
        (user, reply_to(user, f"{seed.workspace}/tree")[1].json()["cursor"])
        for user in (users.admin, users.member, users.author)
    ]
    _resume_feeds(api, seed, cursors)
    _write_with_old_etag(api, seed, reply_to(users.author, seed.document)[1].headers["ETag"])
    _allocate_new_ids(api, seed)


def _open_the_page(api: ApiClient, seed: SeedData) -> None:
    for user in [*seed.cookie_users, api.open_link("an unused link", seed.unused_link)]:
        page = api.send_ok(Call(user, "GET", f"{LEGACY}/documents.php", {"ws": seed.workspace_id}))
        require(WORKSPACE_NAME in page.text, f"{user.name} does not open the workspace page")


def _resume_feeds(api: ApiClient, seed: SeedData, cursors: list[tuple[User, str]]) -> None:
    feed = f"{seed.workspace}/events"
    folder_id = api.create(seed.users.author, f"{seed.workspace}/folders", name="Later")["id"]
    for user, cursor in cursors:
        events = api.get(user, feed, cursor=cursor)["items"]
        found = [(event["type"], event["resource_id"]) for event in events]
        require(found == [("folder.created", folder_id)], f"the cursor of {user.name} gave {found}")
        streamed = first_streamed_id(api, user, f"{API}{feed}/stream", cursor)
        require(streamed == folder_id, f"the stream of {user.name} did not resume")


def first_streamed_id(api: ApiClient, user: User, path: str, cursor: str) -> str | None:
    deadline = time.monotonic() + TIMEOUT_SECONDS
    headers = {"Last-Event-ID": cursor}
    with api.http.stream("GET", path, headers=headers, auth=user.auth(path)) as stream:
        for line in stream.iter_lines():
            if line.startswith("data:") and '"resource_id"' in line:
                return str(json.loads(line.removeprefix("data:"))["resource_id"])
            if time.monotonic() > deadline:
                break
    return None


def _write_with_old_etag(api: ApiClient, seed: SeedData, etag: str) -> None:
    body = {"json": {"title": "Later"}}
    call = Call(seed.users.author, "PATCH", API + seed.document, {}, {"If-Match": etag}, body)
    api.send_ok(call)
    require(api.send(call).status_code == 412, "an outdated ETag was accepted")


def _allocate_new_ids(api: ApiClient, seed: SeedData) -> None:
    """Each of these fails if the upgrade has reset an id counter, so that an id is used twice."""
    tenant, workspace = seed.users.tenant, seed.workspace
    api.create(tenant, "/accounts", email="later@example.com")
    api.legacy(tenant, "apiCreateWorkspace.php", name="Later")
    api.create(tenant, f"{workspace}/members", email="later@example.com", role_id=1)
    for kind in ("roles", "groups", "doctypes", "doctags"):
        api.create(tenant, f"{workspace}/{kind}", name="Later")
    api.create(tenant, f"{seed.document}/notes", text="Later")
    api.upload(tenant, workspace, "later.txt")
    api.replace_file(tenant, seed.document, b"later")
