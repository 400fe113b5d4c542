"""A change of rights on one node counts for the very next request on another."""

from dataclasses import replace

import pytest

from annotate_ws.resources.identity.accounts import admin
from tests.core.access.forms import Php, Typed
from tests.core.access.stage import ACTOR_ID, ACTOR_ROLE_ID, Stage
from tests.support.users import User

NEW_FOLDER = Typed("POST", "/folders", name="New"), Php("apiCreateFolder.php", n="New")


async def test_each_loss_of_rights_counts_at_once(stage: Stage, make_server) -> None:
    first, actor = stage.server, stage.actor
    second = await make_server(database_url=first.database_url, data_dir=first.settings.data_dir)
    remote = replace(
        actor, legacy=replace(actor.legacy, http=second.http), api=second.api(actor.token)
    )
    owner, path = stage.owner.api, f"/workspaces/{stage.ws}"
    role, member = f"{path}/roles/{ACTOR_ROLE_ID}", f"{path}/members/{ACTOR_ID}"

    for method, target, body, refusal in (
        ("PATCH", role, {"flags": {"accessws": True, "upload": True}}, ""),
        ("PATCH", role, {"flags": {"upload": False}}, "missing_flag"),
        ("PATCH", member, {"role_id": 1}, ""),
        ("PATCH", member, {"role_id": 2}, "missing_flag"),
        ("DELETE", member, None, "not_found"),
    ):
        assert (await owner.request(method, target, json=body)).is_success
        assert (await stage.outcome(remote, *NEW_FOLDER)).refusal == refusal

    spare = await admin.create_key(first.db, actor.email)
    await remote.legacy.ok("checkAPIRequest.php")
    await admin.revoke_key(first.db, actor.key_id)
    assert "signature not valid" in await remote.legacy.err("checkAPIRequest.php")
    await replace(remote.legacy, key=spare.secret).ok("checkAPIRequest.php")


@pytest.mark.parametrize("api", ["typed"])
async def test_a_revoked_token_ends_at_once(stage: Stage, owner: User, make_server) -> None:
    first = stage.server
    second = await make_server(database_url=first.database_url, data_dir=first.settings.data_dir)
    minted = (await owner.api.post("/tokens", json={"name": "parent"})).json()
    child = (await second.api(minted["token"]).post("/tokens", json={"name": "child"})).json()
    assert (await second.api(child["token"]).get("/me")).status_code == 200

    await owner.api.delete(f"/tokens/{minted['id']}")
    for token in (minted, child):
        assert (await second.api(token["token"]).get("/me")).status_code == 401
