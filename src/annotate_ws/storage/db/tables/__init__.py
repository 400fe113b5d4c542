"""The tables. Everything inside a workspace is keyed, and refers to its fellows, by workspace.

Addresses never change, so rows carry a copy of the one they show and reads need no join. Content
names its owner without a foreign key, because it outlives the account; ids are never reused.
"""

from annotate_ws.storage.db.tables import accounts, content, records, shares, workspaces

__all__ = ["accounts", "content", "records", "shares", "workspaces"]
