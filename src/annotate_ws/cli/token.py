from typing import Annotated

import typer

_DAY_SECONDS = 24 * 3600


def token(
    email: str,
    lifetime: Annotated[
        int, typer.Option(metavar="SECONDS", help="How long the token is good for.")
    ] = _DAY_SECONDS,
) -> None:
    """Print a bearer token for an account, and nothing else."""
    from annotate_ws.cli.database import administer
    from annotate_ws.resources.identity.tokens import admin

    print(administer(lambda db: admin.create_token(db, email, lifetime)))
