"""A source that is untidy, failing or wrong, and files that are not where they should be."""

import json
from contextlib import asynccontextmanager

import pytest
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from annotate_ws.legacy.endpoint import READS
from annotate_ws.operations.importing import discovery, php, repository
from annotate_ws.operations.importing.report import printable
from annotate_ws.operations.importing.source import Source
from annotate_ws.operations.importing.threads import NoteCollector
from tests.moving_in import vendor
from tests.moving_in.holdings import ADMIN, KEY, sample
from tests.operations.importing.moving import HASTY, states, text_of
from tests.support.server import serving


@asynccontextmanager
async def altered(move, alter):
    """The source's URL, behind `alter(script, ws, body)`, which gives a body or a response."""

    async def relay(scope, receive, send):
        if scope["type"] == "http":
            request = Request(scope)
            script = request.url.path.rpartition("/")[2]
            assert script in READS
            reply = await move.source.http.get(request.url.path, params=request.url.query)
            sent = await alter(script, request.query_params.get("ws"), reply.content)
            await (sent if isinstance(sent, Response) else Response(sent))(scope, receive, send)

    async with serving(relay) as port:
        yield f"http://127.0.0.1:{port}"


async def test_each_failure_is_retried_then_fails_one_workspace_and_a_rerun_finishes(move):
    failures = {
        "HTTP 503": Response("ERR down", 503),
        "HTTP 429": Response("", 429),
        "ERR \\x1b[2Jbusy": b"ERR \x1b[2Jbusy",
        "it is cut short": b'{"foldersbyid":{"a":\n{"name":"b"}',
        "a redirect, which is not followed": RedirectResponse("/annotate/php/listUsers.php"),
    }
    failing = {await move.owner.legacy.create_workspace(): each for each in failures.values()}
    sound, asked = await move.owner.legacy.create_workspace(), []

    async def alter(script, ws, body):
        if script == "listFolders.php" and ws in failing:
            asked.append(ws)
            return failing[ws]
        return b"\xef\xbb\xbf<br />\n<b>Notice</b>: index [0] in <b>a.php</b><br />\n" + body

    async with altered(move, alter) as url:
        report = await move.run(url)
        assert states(report) == dict.fromkeys(failing, "not carried") | {sound: "imported"}
        assert [cause for cause in failures if cause not in text_of(report)] == []
        assert [asked.count(ws) for ws in failing] == [HASTY.retries + 1] * 4 + [1]
        # No id of a workspace that is still to come is given away.
        assert await (await move.target.user()).legacy.create_workspace() > sound
        failing.clear()
        assert (await move.run(url)).is_complete
    assert "imported from 127.0.0.1" in text_of(await move.run())


async def test_wrong_data_keeps_its_workspace_out_with_the_cause(move):
    wrongs = {
        "is in a cycle": lambda folder: {"parentid": folder["id"]},
        "its parent 2001-01-01/gone is not listed": lambda _: {"parentid": "2001-01-01/gone"},
        "its child 2001-01-01/gone is not listed": lambda _: {"childids": ["2001-01-01/gone"]},
        "name: must be at most 255 characters long": lambda _: {"name": "n" * 256},
        "name: must not contain a NUL character": lambda _: {"name": "a\0"},
        "id: must be an id like": lambda _: {"id": "../../etc"},
        "owner: must be an email address": lambda _: {"owner": "nobody"},
        "it kept changing while it was read": lambda _: {"name": str(next(counter))},
    }
    counter, legacy = iter(range(99)), move.owner.legacy
    spoiled = {await legacy.create_workspace(): wrong for wrong in wrongs.values()}
    for ws in spoiled:
        await legacy.create_folder(ws)

    async def alter(script, ws, body):
        if script != "listFolders.php":
            return body
        tree = json.loads(body)
        for folder in tree["foldersbyid"].values():
            folder |= spoiled[ws](folder)
        return json.dumps(tree)

    async with altered(move, alter) as url:
        report = await move.run(url)
    for cause, outcome in zip(wrongs, report.outcomes, strict=True):
        assert cause in " ".join(outcome.causes)
    assert await move.target.sql("SELECT FROM workspaces") == []


async def test_a_change_during_the_reading_is_carried_and_an_unknown_key_is_listed(move, ws):
    late = []

    async def alter(script, _, body):
        if script == "listFolders.php" and not late:
            late.append(await move.owner.legacy.create_folder(ws))
        return body.replace(b'"childids"', b'"colour":"red","childids"')

    async with altered(move, alter) as url:
        report = await move.run(url)
    assert report.is_complete
    assert "not kept: the folder key `colour` has no place here" in text_of(report)
    assert [*await (await move.target.give_key(move.owner.email)).legacy.folders(ws)] == late


async def test_every_missing_file_is_listed_and_holds_back_its_workspace(move, ws, tmp_path):
    names = ("absent.txt", "linked.txt", "short.txt", "lost.txt")
    absent, linked, short, lost = [
        move.path(await move.upload(move.owner, ws, name), name) for name in names
    ]
    mirror = await move.owner.legacy.create_workspace(mirror=ws)
    absent.unlink()
    linked.rename(tmp_path / "outside")
    linked.symlink_to(tmp_path / "outside")
    short.write_text("s")
    lost.write_text("")

    report = await move.run()
    assert states(report) == {ws: "not carried", mirror: "not carried"}
    assert [cause.rpartition("/")[2] for cause in report.outcomes[0].causes] == [
        "absent.txt: is missing",
        "linked.txt: is a link that leads out of --files",
        "short.txt: has 1 bytes, where the source says 9",
    ]
    assert not move.target.stored_files()
    linked.unlink()
    for path in (absent, linked, short):
        path.write_text(path.name)
    report = await move.run()
    assert report.is_complete
    assert "an empty file stands for" in text_of(report)
    assert f"a mirror of {ws}" in text_of(report)


async def test_a_name_is_never_read_as_a_path(move, ws, tmp_path):
    document = await move.upload(move.owner, ws, "inside.txt")
    (tmp_path / "secret.txt").write_text("not for it")
    address = f"/workspaces/{ws}/documents/{document['d']}_{document['c']}"
    (await move.owner.api.patch(address, json={"name": "../../../secret.txt"})).raise_for_status()
    owner = await move.arrive()
    assert (await owner.api.get(f"{address}/file")).text == "inside.txt"


async def test_a_failure_while_storing_leaves_nothing_of_the_workspace(move, ws, monkeypatch):
    document = await move.upload(move.owner, ws, "a.txt")
    await move.owner.legacy.ok("addNote.php", **document)
    insert = repository.insert

    async def twice(db, table, rows):
        await insert(db, table, [*rows] * (2 if table == "notes" else 1))

    monkeypatch.setattr(repository, "insert", twice)
    assert states(await move.run()) == {ws: "conflict"}
    assert {table for table, _ in await move.target.snapshot()} == {"accounts", "alembic_version"}


async def test_the_report_owns_up_to_lost_names_and_content_types(move, ws):
    member = await move.source.managed_user(move.owner)
    await move.upload(move.owner, ws, "a.txt")
    await move.source.sql("UPDATE accounts SET first_name = 'Jill' WHERE email = $1", member.email)
    typed_only = """content_type = 'text/csv', extra = '{"a": 1}'"""
    await move.source.sql(f"UPDATE documents SET {typed_only} WHERE workspace_id = $1", int(ws))

    report = text_of(await move.run())
    names = await move.target.sql("SELECT first_name FROM accounts WHERE email = $1", member.email)
    assert names == [("",)]
    assert "the names and sig of one that owns no workspace" in report
    assert await move.target.sql("SELECT content_type FROM documents") == [("text/plain",)]
    assert "a file's content type" in report
    assert await move.target.sql("SELECT extra FROM documents") == [("{}",)]
    assert "a document's extra" in report


async def test_an_expected_refusal_is_learnt_once_and_quietly(monkeypatch):
    def users(mock, call):
        return mock.users(call) if call.actor == ADMIN else f"ERR {call.actor} is no admin"

    monkeypatch.setitem(vendor.READS, "listUsers.php", users)
    monkeypatch.setattr(discovery, "_ACCOUNTS_PER_PROGRESS_LINE", 50)
    mock, said = vendor.Vendor(sample()), []
    async with (
        serving(mock) as port,
        Source.open(f"http://127.0.0.1:{port}", ADMIN, KEY, HASTY, said.append) as source,
    ):
        count = len((await discovery.discover(source, said.append)).people)
    assert said == [f"  accounts: 50 of {count}"]
    assert sum(call.script == "listUsers.php" for call in mock.calls) < 1.5 * count


async def test_a_suspended_account_stays_so_and_a_shut_out_member_is_not_asked(move, ws):
    away, shut = [await move.source.managed_user(move.owner) for _ in range(2)]
    await move.owner.legacy.add_member(ws, away.email, noemail=1)
    role = await move.owner.legacy.add_setting(ws, "roles", {"name": "None"})
    await move.owner.legacy.add_member(ws, shut.email, role, noemail=1)
    await move.upload(move.owner, ws, "a.txt")
    await move.source.sql("UPDATE accounts SET suspended = true WHERE email = $1", away.email)

    report = await move.run()
    assert (states(report), report.is_complete) == ({ws: "imported"}, False)
    assert f"not carried: account {away.email}" in text_of(report)
    assert f"any private notes of {shut.email}" in text_of(report)
    assert await move.target.sql("SELECT email FROM accounts WHERE suspended") == [(away.email,)]


@pytest.mark.parametrize(
    ("notes", "expected"),
    [
        ([{"gid": "1"}, {"gid": "2", "replyid": "1"}], [(1, None), (2, 1)]),
        ([{"gid": 1}, {"gid": 1, "replyid": 2, "type": "reply"}], [(1, None), (2, 1)]),
        ([{"gid": 1, "replies": {"4": {"gid": 3}}}, {"gid": 3, "replyid": 1}], [(1, None), (3, 1)]),
        ([{"gid": 1, "replies": [{"num": 2}]}, {"num": 2}], [(1, None), (2, None), (3, 1)]),
        ([{"gid": 1, "replies": [{}]}, {"gid": 2, "state": "dead"}], [(1, None), (2, 1)]),
    ],
)
def test_replies_are_taken_nested_or_flat(notes, expected):
    gathered = NoteCollector()
    gathered.add("joe@example.com", {"d": {"notes": notes}})
    assert [(note.id, note.opener_id) for note in gathered.numbered()["d"]] == expected


def test_no_beginning_of_a_reply_passes_for_a_whole_one():
    whole = json.dumps([[{"a": {"b": "<i>[]"}}, {"c": []}]], indent=0).encode()
    for length in range(len(whole)):
        with pytest.raises(ValueError, match="JSON"):
            php.decoded(php.payload(whole[:length]))


def test_text_is_made_safe_for_a_terminal():
    assert printable("é\x1b[2J\n\x9b\u202e\ud800") == "é\\x1b[2J\\n\\x9b\\u202e\\ud800"
