"""The tables. Within a workspace, primary keys and foreign keys include the workspace's id.

Every column is also declared in `rows/`. Content names its owner without a foreign key, because it
outlives the account; ids are never reused.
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
