"""One move from the mock to a server of ours, by the real command."""

import asyncio
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from subprocess import PIPE, STDOUT

from tests.cli.shell import PATIENCE_SECONDS, PROGRAM
from tests.moving_in.holdings import ADMIN, KEY, Document, Holdings, Space, sample
from tests.moving_in.vendor import Vendor
from tests.resilience import invariants
from tests.support.server import Server, serving
from tests.support.users import User


@dataclass(frozen=True)
class Outcome:
    status: int
    said: str


@dataclass
class Move:
    vendor: Vendor
    server: Server
    # A server admin of ours, who was here before the import.
    operator: User
    folder: Path

    @property
    def holdings(self) -> Holdings:
        return self.vendor.holdings

    @property
    def files(self) -> Path:
        return self.folder / "old files"

    @asynccontextmanager
    async def started(
        self, *options: str, key: str = KEY
    ) -> AsyncIterator[asyncio.subprocess.Process]:
        source = (self.vendor.url, "--user", ADMIN, "--key", key, "--files", self.files)
        async with self.command("import", *source, "--retries=2", *options) as process:
            yield process

    @asynccontextmanager
    async def command(
        self, *arguments: object, **elsewhere: object
    ) -> AsyncIterator[asyncio.subprocess.Process]:
        here = {"database_url": self.server.database_url, "data_dir": self.server.settings.data_dir}
        settings = {f"ANNOTATE_{k.upper()}": str(value) for k, value in (here | elsewhere).items()}
        process = await asyncio.create_subprocess_exec(
            PROGRAM,
            *map(str, arguments),
            cwd=self.folder,
            env=os.environ | settings,
            stdout=PIPE,
            stderr=STDOUT,
        )
        try:
            yield process
        finally:
            if process.returncode is None:
                process.kill()
            await process.wait()

    async def run(self, *options: str, key: str = KEY) -> Outcome:
        async with self.started(*options, key=key) as process:
            return await outcome(process)

    async def finish(self) -> Outcome:
        result = await self.run()
        assert result.status == 0, result.said
        return result

    def user(self, email: str) -> User:
        return self.server.acting_as(self.operator, email)

    async def workspace_ids(self) -> set[str]:
        return {info["id"] for info in await self.operator.legacy.json("apiListAllWorkspaces.php")}

    async def breaches(self) -> dict[str, list]:
        """As with a clone, what a workspace began with has no event until it changes."""
        found = await invariants.breaches(self.server)
        rule = "a folder, document or member that differs from its last event"
        found[rule] = [row for row in found.get(rule, ()) if row["version"] > 1]
        return {rule: rows for rule, rows in found.items() if rows}

    async def assert_all_arrived(self, *but: str) -> None:
        for space in self.holdings.spaces:
            if space.id not in but:
                await self.assert_arrived(space)

    async def assert_arrived(self, space: Space) -> None:
        """Our legacy API says what the holdings say, and the typed API gives the files."""
        legacy = self.user(space.owner).legacy
        if space.details:
            details = await legacy.details(space.id, listall=1)
            for key, held in space.details.items():
                assert details[key] == (details[key] | held if key == "settings" else held), key
        assert {
            folder_id: (each["name"], each["owner"], each["parentid"], each["meta"]["tags"])
            for folder_id, each in (await legacy.folders(space.id)).items()
        } == {f.id: (f.name, f.owner, f.parent, ",".join(f.tags)) for f in space.folders}
        assert {
            f"{each['date']}/{each['code']}": (each["name"], each["owner"], each["parentid"])
            for each in await legacy.documents(space.id)
        } == {d.id: (d.name, d.owner, d.parent) for d in space.documents}
        for document in space.documents:
            await self._assert_document_arrived(space, document)

    async def _assert_document_arrived(self, space: Space, document: Document) -> None:
        owner = self.user(space.owner)
        meta = (await owner.legacy.json("listNotes.php", **document.named))["meta"]
        assert meta == meta | document.meta

        held = [(note, "") for note in document.notes]
        held += [(reply, str(note.id)) for note in document.notes for reply in note.replies]
        arrived = {}
        for email in space.emails:
            listed = await self.user(email).legacy.json("listNotes.php", **document.named)
            arrived |= {note["num"]: note for note in listed["notes"]}
        assert arrived.keys() == {note.id for note, _ in held}
        for note, opener in held:
            wanted = {"notetext": note.text, "author": note.author, "replyid": opener}
            wanted |= {"visibility": note.visibility, "date": "2011-12-13 14:15:16"}
            wanted |= {"signed": note.author[:3]} | note.more
            assert arrived[note.id] == arrived[note.id] | wanted

        ws = space.id or (await owner.legacy.details(None))["info"]["id"]
        file = await owner.api.get(f"/workspaces/{ws}/documents/{typed(document.id)}/file")
        assert (file.status_code, file.content) == (200, document.content)

    async def assert_absent(self, space: Space) -> None:
        """No row of any table belongs to it."""
        columns = """
            SELECT table_name FROM information_schema.columns
            WHERE table_schema = 'public' AND column_name = 'workspace_id'
        """
        assert space.id not in await self.workspace_ids()
        for (table,) in await self.server.sql(columns):
            rows = f'SELECT * FROM "{table}" WHERE workspace_id = $1'
            assert not await self.server.sql(rows, int(space.id)), table


def typed(legacy_id: str) -> str:
    return legacy_id.replace("/", "_")


async def outcome(process: asyncio.subprocess.Process) -> Outcome:
    async with asyncio.timeout(PATIENCE_SECONDS):
        said = (await process.communicate())[0].decode()
    assert "Traceback" not in said, said
    assert KEY not in said
    return Outcome(process.returncode, said)


@asynccontextmanager
async def prepared(server: Server, folder: Path) -> AsyncIterator[Move]:
    vendor = Vendor(sample())
    async with serving(vendor) as port:
        vendor.url = f"http://127.0.0.1:{port}/annotate"
        move = Move(vendor, server, await server.user(server_admin=True), folder)
        vendor.holdings.write_files(move.files)
        yield move
