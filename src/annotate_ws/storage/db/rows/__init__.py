"""The type of each table's rows, and how each column is cloned, copied, exported or erased.

The modules are named as those in `tables/`, whose comments say what the columns mean.
`declaration.py` explains the annotations.
"""

from annotate_ws.storage.db.rows import (
    accounts,
    content,
    invitations,
    records,
    shares,
    webhooks,
    workspaces,
)

__all__ = ["accounts", "content", "invitations", "records", "shares", "webhooks", "workspaces"]
