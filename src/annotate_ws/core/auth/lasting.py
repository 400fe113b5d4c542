"""Whether many callers are still what they were, in a few queries for all of them.

This lets nobody in. It only finds that the facts by which `service.recheck` last judged a caller
are unchanged. Any other caller must go through that again.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from annotate_ws.core.auth.caller import Caller, Identity
from annotate_ws.core.auth.repository import identity_columns
from annotate_ws.core.context import Runtime
from annotate_ws.core.oidc import bearer
from annotate_ws.storage.db.connection import Connection

_IDENTITIES = f"SELECT {identity_columns('a')} FROM accounts a WHERE a.id = ANY($1)"
_KEYS = "SELECT id, secret FROM api_keys WHERE id = ANY($1)"
_TOKENS = "SELECT id FROM tokens WHERE id = ANY($1) AND expires_at > statement_timestamp()"
_LINKS = "SELECT account_id, issuer, subject FROM provider_links WHERE account_id = ANY($1)"

_Rows = set[tuple[Any, ...]]


@dataclass(frozen=True, slots=True)
class Records:
    """What is on record now of some callers' accounts and credentials."""

    runtime: Runtime
    identities: dict[int, Identity]
    keys: _Rows
    tokens: _Rows
    links: _Rows

    def bear_out(self, caller: Caller, provider_keys: object) -> bool:
        """`provider_keys` is what `bearer.keys_in_force` gave before the caller was last judged."""
        credential = caller.credential
        signer, actor = self.identities.get(caller.signer.id), self.identities.get(caller.actor.id)
        if signer and actor and credential.from_provider:
            signer, actor = signer.without_admin_powers(), actor.without_admin_powers()
        if (signer, actor) != (caller.signer, caller.actor):
            return False
        if credential.from_provider:
            person = bearer.person_still_named(self.runtime, credential.secret, provider_keys)
            return person is not None and (caller.actor.id, *person) in self.links
        if credential.key_id is not None:
            return (credential.key_id, credential.secret) in self.keys
        # An invitation's session rests on more than is looked up here.
        return (credential.token_id,) in self.tokens and credential.invitation_id is None


async def records_of(runtime: Runtime, db: Connection, callers: Sequence[Caller]) -> Records:
    async def rows(query: str, ids: set[Any]) -> _Rows:
        wanted = list(ids - {None})
        return set(map(tuple, await db.rows(query, wanted))) if wanted else set()

    account_ids = {account.id for caller in callers for account in (caller.signer, caller.actor)}
    credentials = [caller.credential for caller in callers]
    return Records(
        runtime,
        {row[0]: Identity(*row) for row in await rows(_IDENTITIES, account_ids)},
        await rows(_KEYS, {each.key_id for each in credentials}),
        await rows(_TOKENS, {each.token_id for each in credentials}),
        await rows(_LINKS, {each.actor.id for each in callers if each.credential.from_provider}),
    )
