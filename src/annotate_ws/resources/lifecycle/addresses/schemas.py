from datetime import datetime
from typing import NamedTuple


class Rewrite(NamedTuple):
    """One email address to be replaced by another, wherever it is stored."""

    old: str
    new: str
    # For a change of address: the account, and when it was made. Before that the old address may
    # have been somebody else's, whose copies stay. An erasure sets neither, and reaches them all.
    account_id: int | None = None
    since: datetime | None = None

    @property
    def is_erasure(self) -> bool:
        """Then the names that stand beside the address are blanked too."""
        return self.account_id is None
