"""Checking in a few queries that the credentials of many waiting streams are unchanged.

This authenticates nobody. It only confirms that the facts on which `service.recheck` last accepted
a caller still hold. A caller that it cannot confirm must go through `service.recheck` again.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from annotate_ws.core.auth import repository
from annotate_ws.core.auth.caller import Caller, Identity
from annotate_ws.core.context import Runtime
from annotate_ws.core.oidc import bearer
from annotate_ws.storage.db.connection import Connection


@dataclass(frozen=True, slots=True)
class CurrentCredentials:
    """The current state of some callers' accounts and credentials, as read by `load`."""

    runtime: Runtime
    identities: dict[int, Identity]
    key_secrets: dict[int, str]
    token_ids: set[str]
    # Each is an account's id, an issuer and a subject.
    links: set[tuple[int, str, str]]

    def confirm(self, caller: Caller, provider_keys: object) -> bool:
        """Whether the caller's accounts and credential are as they were when last accepted.

        `provider_keys` is what `bearer.keys_in_force` returned just before that.
        """
        credential = caller.credential
        signer, actor = self.identities.get(caller.signer.id), self.identities.get(caller.actor.id)
        if signer and actor and credential.from_provider:
            signer, actor = signer.without_admin_powers(), actor.without_admin_powers()
        if (signer, actor) != (caller.signer, caller.actor):
            return False
        if credential.from_provider:
            person = bearer.subject_if_still_valid(self.runtime, credential.secret, provider_keys)
            return person is not None and (caller.actor.id, *person) in self.links
        if credential.key_id is not None:
            return self.key_secrets.get(credential.key_id) == credential.secret
        # A session from an invitation also depends on the invitation, which is not loaded here.
        return credential.token_id in self.token_ids and credential.invitation_id is None


async def load(runtime: Runtime, db: Connection, callers: Sequence[Caller]) -> CurrentCredentials:
    account_ids = {account.id for caller in callers for account in (caller.signer, caller.actor)}
    credentials = [caller.credential for caller in callers]
    linked_ids = {caller.actor.id for caller in callers if caller.credential.from_provider}
    return CurrentCredentials(
        runtime,
        await repository.identities(db, account_ids),
        await repository.key_secrets(db, {each.key_id for each in credentials if each.key_id}),
        await repository.unexpired_tokens(
            db, {each.token_id for each in credentials if each.token_id}
        ),
        await repository.provider_links(db, linked_ids),
    )
