"""One person's data as a stream of JSON.

Each batch is a separate short read, so a slow client holds no connection, and memory use is flat.
"""

from collections.abc import AsyncIterator
from dataclasses import dataclass

from pydantic import BaseModel

from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.repository import snapshots
from annotate_ws.core.access.scope import Read
from annotate_ws.core.auth import service as auth
from annotate_ws.core.auth.caller import Caller, Identity
from annotate_ws.core.context import Context
from annotate_ws.resources.identity.accounts import repository as accounts
from annotate_ws.resources.identity.accounts.schemas import Account
from annotate_ws.resources.identity.accounts.service import administered
from annotate_ws.resources.identity.contacts import repository as contacts
from annotate_ws.resources.lifecycle.exports import repository, sections
from annotate_ws.resources.lifecycle.exports.schemas import FILES, ExportedPerson
from annotate_ws.storage.db.connection import Connection, Row


async def export(ctx: Context, account_id: int) -> AsyncIterator[bytes]:
    """Returns the export's chunks. The caller is authorised here, before the first byte is sent."""
    async with ctx.transaction(read_only=True) as db:
        person = administered(ctx, row := await accounts.find(db, account_id))
        assert row
        identity = Identity(
            id=person.id,
            email=person.email,
            is_server_admin=person.is_server_admin,
            has_key=await repository.has_key(db, account_id),
            created_by_id=row["created_by_id"],
        )
    return _Export(ctx, person, Caller(identity, identity, ctx.caller.credential)).chunks()


@dataclass(frozen=True, slots=True)
class _Export:
    ctx: Context
    person: Account
    as_person: Caller

    async def chunks(self) -> AsyncIterator[bytes]:
        async with self.ctx.transaction(read_only=True) as db:
            known = await contacts.of_account(db, self.person.id)
            workspace_ids = {
                *await repository.workspaces_added_to(db, self.person.id),
                *await repository.workspaces_acted_in(db, self.person),
            }
        yield _unclosed_json(ExportedPerson(account=self.person, contacts=known, files=FILES))
        yield b',"workspaces":['
        comma = b""
        for workspace_id in sorted(workspace_ids):
            async with self.ctx.transaction(read_only=True) as db:
                if (read := await self._read(db, workspace_id)) is None:
                    continue
                membership = await sections.membership(read, self.person)
            yield comma + _unclosed_json(membership)
            for name, section in sections.SECTIONS.items():
                yield f',"{name}":['.encode()
                async for chunk in self._items(workspace_id, section):
                    yield chunk
                yield b"]"
            yield b"}"
            comma = b","
        yield b"]}\n"

    async def _items(
        self, workspace_id: int, section: sections.Section[Row]
    ) -> AsyncIterator[bytes]:
        last: Row | None = None
        comma = b""
        while True:
            # The operator has no credential to check again.
            if self.ctx.api != "cli":
                self.ctx.caller = await auth.recheck(self.ctx.runtime, self.ctx.caller)
            async with self.ctx.transaction(read_only=True) as db:
                if (read := await self._read(db, workspace_id)) is None:
                    return
                rows, items = await section(read, self.person, last)
            if items:
                yield comma + ",".join(item.model_dump_json() for item in items).encode()
                comma = b","
            if len(rows) < repository.BATCH:
                return
            last = rows[-1]

    async def _read(self, db: Connection, workspace_id: int) -> Read | None:
        """Returns a `Read` with the person's rights.

        Returns None if the workspace has been deleted, or is in a tenant that the caller cannot
        reach.
        """
        if (snapshot := await snapshots.of_account(db, self.person.id, workspace_id)) is None:
            return None
        caller, owner = self.ctx.caller, (snapshot.owner_id, snapshot.owner_created_by_id)
        is_own = caller.actor.id == self.person.id
        if not (caller.reaches(*owner) if is_own else caller.administers(*owner)):
            return None
        return Read(db, Access(self.as_person, snapshot))


def _unclosed_json(model: BaseModel) -> bytes:
    """Returns the model's JSON without its closing brace, so that more fields can follow."""
    return model.model_dump_json().removesuffix("}").encode()
