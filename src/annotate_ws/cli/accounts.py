from functools import partial
from typing import Annotated

import typer

from annotate_ws.cli import stranding

app = typer.Typer(help="Add accounts, and set their quotas.", no_args_is_help=True)


@app.command()
def add(
    email: str,
    server_admin: Annotated[
        bool,
        typer.Option("--server-admin", help="May act as anyone. Promotes an existing account."),
    ] = False,
    first_name: str = "",
    last_name: str = "",
    sig: Annotated[str, typer.Option(help="Short name. Default: the part before the @.")] = "",
    force: stranding.Force = False,
) -> None:
    """Add an account. To sign requests it also needs `keys create`."""
    from pydantic import ValidationError

    from annotate_ws.cli.database import administer
    from annotate_ws.kit.schemas import invalid_input
    from annotate_ws.resources.accounts import admin
    from annotate_ws.resources.accounts.schemas import Account, AccountCreate
    from annotate_ws.storage.db.engine import Database

    async def add_account(db: Database) -> Account:
        try:
            new = AccountCreate(email=email, first_name=first_name, last_name=last_name, sig=sig)
        except ValidationError as error:
            raise invalid_input(error.errors()) from None
        warn = partial(stranding.warn, force=force)
        return await admin.add_account(db, new, server_admin=server_admin, on_stranding=warn)

    account = administer(add_account)
    print(f"{account.email} is {'a server admin' if server_admin else 'added'}.")


@app.command()
def quota(
    email: str,
    limit: Annotated[str | None, typer.Argument(help="A number of bytes, or `none`.")] = None,
) -> None:
    """Show what the tenant that an account heads stores, or set its quota."""
    from annotate_ws.cli.database import administer
    from annotate_ws.kit.schemas import validated
    from annotate_ws.resources.quotas import admin
    from annotate_ws.resources.quotas.schemas import StorageUpdate

    try:
        given = {} if limit is None else {"quota_bytes": None if limit == "none" else int(limit)}
    except ValueError:
        raise typer.BadParameter("the limit must be a number of bytes, or none") from None
    wanted = validated(StorageUpdate, given, {"quota_bytes": "limit"})
    storage = administer(lambda db: admin.update_as_operator(db, email, wanted))
    allowed = "no quota" if storage.quota_bytes is None else f"a quota of {storage.quota_bytes}"
    print(f"{storage.usage.total_bytes} bytes are stored, with {allowed}.")
