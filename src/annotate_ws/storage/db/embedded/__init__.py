"""A private PostgreSQL in the data folder, shared by every process that uses that folder."""

from annotate_ws.storage.db.embedded.binaries import binary
from annotate_ws.storage.db.embedded.sharing import running

__all__ = ["binary", "running"]
