from functools import partial
from typing import Annotated

import typer

from annotate_ws.cli import lockout_warning, tenants

app = typer.Typer(help="Add and change accounts, and set their quotas.", no_args_is_help=True)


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
    force: lockout_warning.Force = False,
) -> None:
    """Add an account. To sign requests it also needs `keys create`."""
    from pydantic import ValidationError

    from annotate_ws.cli.database import administer
    from annotate_ws.kit.schemas import invalid_input
    from annotate_ws.resources.identity.accounts import admin
    from annotate_ws.resources.identity.accounts.schemas import Account, AccountCreate
    from annotate_ws.storage.db.engine import Database

    async def add_account(db: Database) -> Account:
        try:
            new = AccountCreate(email=email, first_name=first_name, last_name=last_name, sig=sig)
        except ValidationError as error:
            raise invalid_input(error.errors()) from None
        warn = partial(lockout_warning.warn, force=force)
        return await admin.add_account(db, new, server_admin=server_admin, on_lockout=warn)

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
    from annotate_ws.resources.spaces.quotas import admin
    from annotate_ws.resources.spaces.quotas.schemas import StorageUpdate

    try:
        given = {} if limit is None else {"quota_bytes": None if limit == "none" else int(limit)}
    except ValueError:
        raise typer.BadParameter("the limit must be a number of bytes, or none") from None
    wanted = validated(StorageUpdate, given, {"quota_bytes": "limit"})
    storage = administer(lambda db: admin.update_as_operator(db, email, wanted))
    allowed = "no quota" if storage.quota_bytes is None else f"a quota of {storage.quota_bytes}"
    print(f"{storage.usage.total_bytes} bytes are stored, with {allowed}.")


@app.command()
def unlink(email: str) -> None:
    """Forget who an account is at the OpenID provider. Its next sign-in links it anew."""
    from annotate_ws.cli.database import administer
    from annotate_ws.core.oidc import admin as links
    from annotate_ws.resources.identity.accounts import admin
    from annotate_ws.storage.db.engine import Database

    async def unlink_account(database: Database) -> None:
        async with database.transaction() as db:
            await links.unlink(db, (await admin.account_named(db, email))["id"])

    administer(unlink_account)
    print("The account is unlinked.")


@app.command()
def set_email(email: str, new_email: str) -> None:
    """Give an account a new address, which then shows wherever the old one did."""
    print(f"The address is now {_update(email, email=new_email)}.")


@app.command()
def suspend(email: str) -> None:
    """End all of an account's access, and keep everything that it has."""
    print(f"{_update(email, suspended=True)} is suspended.")


@app.command()
def resume(email: str) -> None:
    """Lift a suspension."""
    print(f"{_update(email, suspended=False)} is not suspended.")


def _update(address: str, **given: object) -> str:
    """Update the account as the operator, and return its address after the change."""
    from annotate_ws.cli.database import migrated, run
    from annotate_ws.config import load_settings
    from annotate_ws.core.context import Runtime
    from annotate_ws.kit.schemas import validated
    from annotate_ws.resources.identity.accounts.schemas import AccountUpdate
    from annotate_ws.resources.lifecycle.account_flows import changes

    wanted = validated(AccountUpdate, given, {"email": "new_email"})

    async def update(_: object) -> str:
        async with Runtime.open(settings) as runtime:
            return (await changes.update_as_operator(runtime, address, wanted)).email

    with migrated(load_settings()) as settings:
        return run(settings, update)


app.command()(tenants.export)
app.command()(tenants.remove_tenant)
