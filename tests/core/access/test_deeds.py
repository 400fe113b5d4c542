"""Every deed of the table, under every condition that allows or forbids it."""

import pytest

from annotate_ws.core.access.flags import ALL_FLAGS
from annotate_ws.core.access.permissions import RULES
from tests.core.access.deeds import DEEDS, Deed
from tests.core.access.stage import Stage
from tests.support.users import User

IMPLIES = {
    "adminws": {
        *("accessws", "viewall", "viewown", "upload", "editfiles", "purge"),
        *("sharews", "editusers", "useradmin", "rolesadmin", "edittags"),
    },
    "useradmin": {"sharews", "editusers"},
    "viewall": {"viewown"},
}


def deeds_on(api: str) -> list[Deed]:
    return [deed for deed in DEEDS if deed.form(api)]


def all_flags_but(flag: str) -> set[str]:
    return {each for each in ALL_FLAGS if flag not in {each, *IMPLIES.get(each, ())}}


def test_every_enforced_flag_has_a_deed() -> None:
    enforced = {flag for rule in RULES.values() for flag in (rule.flag, rule.own_flag) if flag}
    assert {deed.flag for deed in DEEDS} == enforced


@pytest.mark.parametrize(
    ("api", "deed"),
    [(api, deed) for api in ("typed", "legacy") for deed in deeds_on(api)],
    ids=lambda value: getattr(value, "name", value),
)
async def test_a_deed_needs_its_flag_and_leaves_its_event(stage: Stage, deed: Deed) -> None:
    attempt, actor = await stage.prepare(deed), stage.actor
    is_about_seeing = deed.flag in ("viewall", "viewown")

    await stage.grant(all_flags_but(deed.flag))
    async with stage.server.unchanged():
        outcome = await attempt(actor)
    assert outcome.refusal == ("not_found" if is_about_seeing else "missing_flag")
    assert is_about_seeing or deed.flag in outcome.text

    await stage.grant({"accessws", deed.flag if is_about_seeing else "viewall", deed.flag})
    before = await stage.revision()
    assert (await attempt(actor)).refusal == ""
    events = [(before + 1, deed.event, actor.email, actor.email, stage.api)] if deed.event else []
    assert await stage.events_after(before) == events
    assert await stage.revision() == before + len(events)


@pytest.mark.parametrize("flag", ["adminws", "useradmin"])
async def test_a_flag_allows_the_deeds_of_those_it_implies(stage: Stage, flag: str) -> None:
    for deed in deeds_on(stage.api):
        if deed.flag in IMPLIES[flag]:
            attempt = await stage.prepare(deed)
            await stage.grant([flag] if flag == "adminws" else [flag, "accessws"])
            assert (await attempt(stage.actor)).refusal == "", deed.name


async def test_each_barrier_stops_every_deed(
    stage: Stage, outsider: User, server_admin: User
) -> None:
    attempts = [(deed, await stage.prepare(deed)) for deed in deeds_on(stage.api)]

    await stage.grant(all_flags_but("accessws"))
    async with stage.server.unchanged():
        for deed, attempt in attempts:
            assert "lacks accessws" in (await attempt(stage.actor)).text, deed.name
        from_outside = [await attempt(outsider) for _, attempt in attempts]
    assert {outcome.refusal for outcome in from_outside} == {"not_found"}

    await stage.owner.legacy.update_setting(stage.ws, "info", {"archived": 1})
    async with stage.server.unchanged():
        for deed, attempt in attempts:
            if deed.flag == "useradmin" and deed.event.startswith("member."):
                continue  # These take access away: see test_archives.py.
            expected = "workspace_archived" if deed.event else ""
            assert (await attempt(server_admin)).refusal == expected, deed.name

    # What an outsider was told is, to the letter, what they are told once nothing is there.
    await stage.owner.legacy.ok("apiDeleteWorkspace.php", ws=stage.ws)
    assert [await attempt(outsider) for _, attempt in attempts] == from_outside
