"""The `annotate-ws` command. Each command imports what it needs as it runs, to start fast."""

from annotate_ws.cli.commands import main

__all__ = ["main"]
