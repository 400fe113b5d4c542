"""Every column that holds a copy of an account's address, so that reads need no join.

Whatever changes or removes an address goes through this table. Events, kept answers and the text
of queued mail hold addresses too, inside larger values.
"""

from typing import NamedTuple


class Copy(NamedTuple):
    table: str
    column: str
    # Says whose address it is. Without one there is only the text, which an earlier account,
    # since deleted, may have had.
    account_column: str | None = None
    is_list: bool = False


COPIES = (
    Copy("workspaces", "owner", "owner_id"),
    Copy("members", "email", "account_id"),
    Copy("shares", "email", "account_id"),
    Copy("shares", "shared_by"),
    Copy("folders", "owner", "owner_id"),
    Copy("documents", "owner", "owner_id"),
    Copy("documents", "allowed_annotators", is_list=True),
    Copy("documents", "denied_annotators", is_list=True),
    Copy("notes", "author", "author_id"),
    Copy("notes", "edited_by"),
    Copy("file_versions", "replaced_by"),
    Copy("trash", "trashed_by"),
    Copy("events", "actor"),
    Copy("events", "signer"),
    # These two are outside any workspace.
    Copy("contacts", "email"),
    Copy("mails", "recipient"),
)
