"""The `accounts export` and `accounts remove-tenant` commands."""

import sys
from collections.abc import Awaitable, Callable
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from annotate_ws.core.context import Context


def export(email: str) -> None:
    """Print a person's data as JSON."""
    from annotate_ws.resources.lifecycle.exports import service

    async def write_out(ctx: "Context", account_id: int) -> None:
        async for chunk in await service.export(ctx, account_id):
            sys.stdout.buffer.write(chunk)

    _as_operator(email, write_out)


def remove_tenant(
    email: str,
    confirm: Annotated[
        str | None,
        typer.Option(metavar="EMAIL", help="The same address again: remove it all, for good."),
    ] = None,
) -> None:
    """Say what would go with the tenant that an account heads or, with --confirm, remove it."""
    from annotate_ws.kit.schemas import validated
    from annotate_ws.resources.lifecycle.tenants import removal
    from annotate_ws.resources.lifecycle.tenants.schemas import TenantRemoval

    async def remove(ctx: "Context", account_id: int) -> None:
        given = {} if confirm is None else {"dry_run": False, "confirm": confirm}
        report = await removal.remove(ctx, account_id, validated(TenantRemoval, given, {}))
        print(report.model_dump_json(indent=2))
        if not report.removed:
            print("This was a dry run. To remove it all, add --confirm EMAIL.", file=sys.stderr)

    _as_operator(email, remove)


def _as_operator(email: str, operation: Callable[["Context", int], Awaitable[None]]) -> None:
    """Call `operation` with a server admin's rights and the id of the account at `email`."""
    from annotate_ws.cli.database import migrated, run
    from annotate_ws.config import load_settings
    from annotate_ws.core.context import Context, Runtime
    from annotate_ws.resources.identity.accounts.admin import account_named
    from annotate_ws.storage.db.engine import Database

    async def operate(database: Database) -> None:
        async with database.connection() as db:
            account = await account_named(db, email)
        async with Runtime.open(settings) as runtime:
            await operation(Context.for_operator(runtime), account["id"])

    with migrated(load_settings()) as settings:
        run(settings, operate)
