import sys
from functools import partial
from typing import Annotated

import typer

from annotate_ws.cli import lockout_warning

app = typer.Typer(help="Create, list and revoke API keys.", no_args_is_help=True)


@app.command()
def create(email: str, force: lockout_warning.Force = False) -> None:
    """Create a key for an account. The secret goes to stdout, its id to stderr."""
    from annotate_ws.cli.database import administer
    from annotate_ws.resources.identity.accounts import admin

    warn = partial(lockout_warning.warn, force=force)
    key = administer(lambda db: admin.create_key(db, email, on_lockout=warn))
    print(f"Key id: {key.id}", file=sys.stderr)
    print(key.secret)


@app.command("list")
def list_keys(email: str) -> None:
    """Print the id and creation time of each key of an account."""
    from annotate_ws.cli.database import administer
    from annotate_ws.resources.identity.accounts import admin

    for key in administer(lambda db: admin.list_keys(db, email)):
        print(key.id, key.created_at.isoformat(timespec="seconds"), sep="\t")


@app.command()
def revoke(key_id: Annotated[int, typer.Argument(metavar="ID")]) -> None:
    """Revoke a key, with immediate effect."""
    from annotate_ws.cli.database import administer
    from annotate_ws.resources.identity.accounts import admin

    administer(lambda db: admin.revoke_key(db, key_id))
    print(f"Key {key_id} is revoked.")
