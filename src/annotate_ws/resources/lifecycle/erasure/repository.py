"""The queries of an erasure. Those shared with a change of address are in `addresses/`."""

from datetime import datetime
from typing import NamedTuple

from annotate_ws.resources.lifecycle.addresses import repository as addresses
from annotate_ws.resources.lifecycle.erasure.schemas import Erasure
from annotate_ws.storage.db.connection import Connection


class ErasureScope(NamedTuple):
    """Limits an erasure by someone other than a server admin to where the address is this account.

    Anyone can create an account at an unused address. Without a limit, erasing that account would
    rewrite other tenants' records of an earlier one.
    """

    tenant_id: int
    created_at: datetime
    # The result of `workspaces_touched` for the account.
    touched_ids: list[int]


async def workspaces_mentioning(
    db: Connection, erasure: Erasure, scope: ErasureScope | None
) -> set[int]:
    """Returns the workspaces with the address in a row or event, and mirrors that show the event.

    With a `scope`, only the tenant's own workspaces count, and those that have involved this
    account itself. One whose events from the account's lifetime have been pruned may have, so it
    counts.
    """
    rewrite = erasure.rewrite
    arguments = addresses.arguments(rewrite)
    events = f"events t, {addresses.WHO} WHERE {addresses.event_matches(rewrite)}"
    select = f"{addresses.workspaces_holding(rewrite)} UNION SELECT workspace_id FROM {events}"
    # $1 to $5: see `addresses.WHO`. $6: the tenant's id. $7: when the account was created.
    # $8: `scope.touched_ids`.
    if scope:
        select = f"""
            SELECT id FROM ({select}) naming
            WHERE id = ANY($8) OR EXISTS (
                SELECT FROM workspaces w JOIN accounts owner ON owner.id = w.owner_id
                WHERE w.id = naming.id
                  AND ($6 IN (owner.id, owner.created_by_id) OR w.pruned_revised_at >= $7)
            ) OR EXISTS (SELECT FROM {events} AND workspace_id = naming.id AND occurred_at >= $7)
        """
    mentioning = await db.column(select, *arguments, *scope or ())
    mirrors = f"""
        SELECT mirror.id FROM unnest($6::int[]) holder, LATERAL (
            SELECT max(content_revision) AS latest FROM {events} AND workspace_id = holder
        ) naming, workspaces mirror
        WHERE mirror.master_id = holder
          AND latest > (SELECT min(content_revision) FROM junctions WHERE workspace_id = mirror.id)
    """
    return {*mentioning, *(row[0] for row in await db.tuples(mirrors, *arguments, mentioning))}


async def delete_private_notes(db: Connection, workspace_id: int, address: str) -> None:
    delete = "DELETE FROM notes WHERE workspace_id = $1 AND author = $2 AND visibility = 'private'"
    await db.run(delete, workspace_id, address)


async def delete_contacts(
    db: Connection, address: str, scope: ErasureScope | None, workspace_ids: list[int]
) -> None:
    """Delete the address from contact lists.

    With a `scope`, only from those of the tenant's accounts and of these workspaces' members.
    """
    delete = """
        DELETE FROM contacts USING accounts keeper
        WHERE contacts.email = $1 AND keeper.id = contacts.account_id AND (
            $2::int IS NULL OR $2 IN (keeper.id, keeper.created_by_id)
            OR keeper.id IN (SELECT account_id FROM members WHERE workspace_id = ANY($3)))
    """
    await db.run(delete, address, scope and scope.tenant_id, workspace_ids)


async def rewrite_mail(db: Connection, erasure: Erasure) -> None:
    await db.run("DELETE FROM mails WHERE recipient = $1", erasure.address)
    select = "SELECT id, subject, body FROM mails WHERE strpos(lower(subject || body), $1) > 0"
    for mail_id, subject, body in await db.tuples(select, erasure.address):
        update = "UPDATE mails SET subject = $2, body = $3 WHERE id = $1"
        await db.run(update, mail_id, erasure.in_text(subject), erasure.in_text(body))
