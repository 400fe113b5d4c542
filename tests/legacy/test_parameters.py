"""No parameter of the vendor's is dropped: the table in parameters.py is tried, row by row."""

import json
import re
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import pytest
from starlette.responses import Response

from annotate_ws.legacy.calls import CALLS
from tests.legacy.parameters import FAILING_USES, USES, Samples, Use
from tests.support.legacy import Legacy
from tests.support.server import Server, serving
from tests.support.users import unique_email

TABLES = (
    *("accounts", "workspaces", "members", "groups", "group_members", "roles", "doctypes"),
    *("doctags", "workspace_settings", "folders", "documents", "notes"),
)
ROWS = " UNION ALL ".join(f"SELECT to_jsonb(t)::text FROM {table} t" for table in TABLES)
# What differs between two calls that mean the same.
INCIDENTAL_KEY = re.compile(
    r"(group_|account_)?id|version|(content_)?revision|file_key|last_.*_id|.*_(at|since)"
)
INCIDENTAL_TEXT = re.compile(r"fresh-[0-9a-f]+|\d{4}-\d\d-\d\d(.|&c=)\w{6,8}|(?<=^OK )\d+")
UNKNOWN = {"_": "1700000000"}


class Outcome(NamedTuple):
    reply: str
    added: Counter
    removed: Counter
    mails: int
    quoted: int


@dataclass
class Scene:
    server: Server
    legacy: Legacy
    props: dict[str, str]

    async def send(self, script: str, samples: Samples) -> str:
        props, form = self.props | {"fresh": unique_email("fresh")}, {}
        for name, sample in samples.items():
            value = sample.format_map(props) if isinstance(sample, str) else sample
            if name.startswith("json."):
                form["json"] = form["json"] | {name.removeprefix("json."): value}
            else:
                form[name] = value
        if "json" in form:
            form["json"] = json.dumps(form["json"])
        legacy = self.legacy.acting_as(form.pop("api-annotateuser", ""))
        files = {"Filedata": form.pop("Filedata")} if "Filedata" in form else None
        response = await legacy.request("POST", script, data=form, files=files)
        assert response.status_code < 400, response.text
        if not response.is_redirect:
            return response.text
        remembered = "max-age" in response.headers.get("set-cookie", "").lower()
        return f"{response.headers['location']} {remembered=}"

    async def outcome(self, script: str, samples: Samples) -> Outcome:
        before, mails = await self._rows(), await self._mails()
        reply = INCIDENTAL_TEXT.sub("", await self.send(script, samples))
        after = await self._rows()
        added, removed = (
            Counter(map(self._essence, rows)) for rows in (after - before, before - after)
        )
        sent = await self._mails() - mails
        return Outcome(reply, added - removed, removed - added, len(sent), await self._quoted(sent))

    async def _quoted(self, mail_ids: set[str]) -> int:
        """How many of these mails carry a sender's own words."""
        bodies = dict(await self.server.sql("SELECT id, body FROM mails"))
        folder = self.server.settings.mail_dir
        return sum(
            "\n> " in (bodies.get(each) or (folder / f"{each}.eml").read_text())
            for each in mail_ids
        )

    async def _rows(self) -> set[str]:
        return {row[0] for row in await self.server.sql(ROWS)}

    async def _mails(self) -> set[str]:
        queued = {row[0] for row in await self.server.sql("SELECT id FROM mails")}
        return queued | {path.stem for path in self.server.settings.mail_dir.glob("*.eml")}

    def _essence(self, text: str) -> str:
        row = {
            key: value
            for key, value in json.loads(text).items()
            if not INCIDENTAL_KEY.fullmatch(key)
        }
        row["workspace_id"] = str(row.get("workspace_id")) == self.props["ws"]
        return re.sub(r"fresh-[0-9a-f]+", "", json.dumps(row))


@pytest.fixture
async def scene(make_server):
    async def site(scope, receive, send):
        if scope["type"] == "http":
            await Response(b"fetched")(scope, receive, send)

    async with serving(site) as port:
        server = await make_server(upload_url_hosts=[f"127.0.0.1:{port}"])
        admin = await server.user(server_admin=True)
        legacy = admin.legacy
        ws, crowded = [await legacy.create_workspace() for _ in range(2)]
        jill, jack = [await server.managed_user(admin) for _ in range(2)]
        await legacy.add_member(ws, jill.email, noemail=1)
        for _ in range(50):
            await legacy.add_member(crowded, unique_email(), noemail=1)
        for kind in ("groups", "roles", "doctypes", "doctags"):
            await legacy.add_setting(ws, kind, {"name": "First"})
        await legacy.create_folder(None, "Private")
        props: dict[str, Any] = await legacy.upload(ws)
        props |= {name: await legacy.create_folder(ws, name) for name in ("folder", "other_folder")}
        props |= {"ws": ws, "crowded": crowded, "jill": jill.email, "jack": jack.email}
        yield Scene(server, legacy, props | {"url": f"http://127.0.0.1:{port}/fetched.pdf"})


async def faults_of(scene: Scene, use: Use):
    script, plain = use.script, use.beside | use.required
    for name in use.required:
        without = {key: value for key, value in plain.items() if key != name}
        if not (await scene.send(script, without)).startswith("ERR "):
            yield f"{name} is not required"
    if (reply := await scene.send(script, plain)).startswith("ERR ") != (use in FAILING_USES):
        yield f"answers {reply}"
    for name, sample in use.refused.items():
        reply, *changes = await scene.outcome(script, plain | {name: sample})
        if any(changes) or not reply.startswith(f"ERR {name.removeprefix('json.')}: "):
            yield f"{name} is not refused cleanly: {reply}"
    if not (use.honoured or use.inert):
        return
    usual = await scene.outcome(script, plain)
    # The unknown one also shows that two outcomes differ only for a reason.
    for name, sample in (UNKNOWN | use.inert).items():
        if (outcome := await scene.outcome(script, plain | {name: sample})) != usual:
            yield f"{name} has an effect: {outcome}, not {usual}"
    for name, sample in use.honoured.items():
        await scene.send(script, plain)  # Undoes what it can of the last, so as not to count it.
        outcome = await scene.outcome(script, plain | {name: sample})
        if outcome == usual or outcome.reply.startswith("ERR "):
            yield f"{name} is not honoured: {outcome.reply}"


def test_the_table_covers_every_call():
    assert {use.script for use in USES} == set(CALLS)


async def test_every_known_parameter_is_honoured_or_refused_by_name(scene):
    faults = [
        f"{use.script} {use.required}: {fault}"
        for use in (*FAILING_USES, *USES)
        async for fault in faults_of(scene, use)
    ]
    assert not faults, "\n".join(faults)
