"""Invitations as a way in: which still stand, and how little a session from one carries."""

from dataclasses import replace

from annotate_ws.core.auth.repository import Claim
from annotate_ws.storage.db.connection import Connection

ADDRESS_HASH = "sha256(convert_to(account.email, 'UTF8'))"

# A query goes on from here with AND. What has been deleted took its invitations along.
STANDING = f"""
    FROM accounts account
    JOIN invitations invitation ON invitation.account_id = account.id
    LEFT JOIN shares share
      ON share.workspace_id = invitation.workspace_id AND share.id = invitation.share_id
    WHERE NOT account.suspended AND invitation.address_hash = {ADDRESS_HASH}
      AND (share.expires_at <= now()) IS NOT TRUE
      AND (share.group_id IS NULL OR EXISTS (
          SELECT FROM group_members WHERE workspace_id = share.workspace_id
             AND group_id = share.group_id AND member_id = invitation.member_id))
"""


async def narrowed(db: Connection, claim: Claim) -> Claim | None:
    """The claim without an admin's powers, or None if its invitation no longer stands."""
    stands = f"SELECT true {STANDING} AND invitation.id = $1"
    if not await db.value(stands, claim.credential.invitation_id):
        return None
    actor = claim.actor and claim.actor.without_admin_powers()
    return replace(claim, signer=claim.signer.without_admin_powers(), actor=actor)
