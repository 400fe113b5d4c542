"""The tables. Everything inside a workspace is keyed, and refers to its fellows, by workspace.

Rows carry a copy of the address they show, so reads need no join. List each such column in
resources/accounts/addresses.py, for a new address to reach it. Content names its owner without a
foreign key, because it outlives the account; ids are never reused.
"""

from annotate_ws.storage.db.tables import (
    accounts,
    content,
    invitations,
    records,
    shares,
    webhooks,
    workspaces,
)

__all__ = ["accounts", "content", "invitations", "records", "shares", "webhooks", "workspaces"]
