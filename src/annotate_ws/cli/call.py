from typing import TYPE_CHECKING, Annotated

import typer

from annotate_ws.kit.errors import StartupError

if TYPE_CHECKING:
    from annotate_ws.config import Settings


def call(
    script: Annotated[str, typer.Argument(help="The call, such as listFolders.php.")],
    parameters: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME=VALUE]...", help="Filedata=@PATH uploads a file."),
    ] = None,
    acting: Annotated[
        str, typer.Option("--as", metavar="EMAIL", help="Act as this account. Default: the signer.")
    ] = "",
    user: Annotated[
        str, typer.Option(metavar="EMAIL", help="The signer. Default: ANNOTATE_ADMIN_EMAIL.")
    ] = "",
    key: Annotated[
        str,
        typer.Option(help="Default: ANNOTATE_ADMIN_KEY, or the signer's key in the database."),
    ] = "",
    url: Annotated[
        str, typer.Option(help="The server. Default: from ANNOTATE_HOST and ANNOTATE_PORT.")
    ] = "",
) -> None:
    """Make one signed legacy call and print the reply. Exits with 1 on ERR."""
    from annotate_ws.cli import legacy_client
    from annotate_ws.cli.listener import local_url
    from annotate_ws.client import LegacyAuth
    from annotate_ws.config import load_settings

    settings = load_settings()
    form = legacy_client.parse_form(parameters or [])
    user = user or settings.admin_email
    credentials = LegacyAuth(user, key or _key_of(user, settings), acting or user)
    url = url or local_url(settings.host, settings.port)
    reply = legacy_client.post(url, script, form, credentials)
    print(reply)
    if reply.startswith("ERR"):
        raise typer.Exit(1)


def _key_of(user: str, settings: "Settings") -> str:
    if settings.admin_key and user.strip().lower() == settings.admin_email:
        return settings.admin_key.get_secret_value()

    from annotate_ws.cli.database import administer
    from annotate_ws.resources.identity.accounts import admin
    from annotate_ws.storage.db.embedded.layout import Layout

    if not settings.database_url and not Layout(settings.data_dir).has_cluster():
        raise StartupError(
            f"no database in {settings.data_dir} to read a key from: "
            "pass --key, or use the server's ANNOTATE_* settings"
        )
    if keys := administer(lambda db: admin.list_keys(db, user)):
        return keys[-1].secret
    raise StartupError("the account has no key: make one with `annotate-ws keys create`")
