"""Registers the commands, and turns their errors into one-line messages."""

import signal
import sys
from typing import NoReturn

import typer

from annotate_ws.cli import (
    accounts,
    backup,
    call,
    demo,
    erasure,
    importing,
    keys,
    migrate,
    openapi,
    serve,
    sessions,
    token,
)
from annotate_ws.kit.errors import Refusal, StartupError

app = typer.Typer(
    help="Workspaces, folders and documents. Settings come from ANNOTATE_* variables and .env.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    # Typer's tracebacks would print local variables, including API keys.
    pretty_exceptions_enable=False,
)
app.command()(serve.serve)
app.command()(demo.demo)
app.command()(migrate.migrate)
app.command()(backup.backup)
app.command()(backup.restore)
app.command("import")(importing.import_)
app.command()(token.token)
app.command()(call.call)
app.command()(openapi.openapi)
accounts.app.command()(erasure.erase)
app.add_typer(accounts.app, name="accounts")
app.add_typer(keys.app, name="keys")
app.add_typer(sessions.app, name="sessions")


def main() -> None:
    # Exit by raising SystemExit, so that a command can stop the database that it started.
    for stop in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(stop) != signal.SIG_IGN:
            signal.signal(stop, lambda number, _: sys.exit(128 + number))
    try:
        "".join(sys.argv[1:]).encode()
    except UnicodeEncodeError:
        _fail("the arguments must be UTF-8")
    try:
        app(prog_name="annotate-ws")
    except (Refusal, StartupError) as error:
        _fail(str(error))


def _fail(cause: str) -> NoReturn:
    sys.exit(f"annotate-ws: {' '.join(cause.splitlines())}")
