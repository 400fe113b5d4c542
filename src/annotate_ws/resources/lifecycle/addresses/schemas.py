from datetime import datetime
from typing import NamedTuple


class Rewrite(NamedTuple):
    """One email address to be replaced by another, wherever it is stored."""

    old: str
    new: str
    # For a change of address: the account, and when it was created. Older copies of the address may
    # be somebody else's, and are kept. An erasure sets neither, and replaces every copy.
    account_id: int | None = None
    since: datetime | None = None

    @property
    def is_erasure(self) -> bool:
        """Whether this is an erasure, which also blanks the names stored beside the address."""
        return self.account_id is None
