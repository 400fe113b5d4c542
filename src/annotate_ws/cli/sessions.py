from typing import Annotated

import typer

app = typer.Typer(help="List and end the page's sessions.", no_args_is_help=True)


@app.command("list")
def list_sessions(email: str) -> None:
    """Print the id, start and expiry of each session of an account."""
    from annotate_ws.cli.database import administer
    from annotate_ws.resources.identity.sessions import admin

    for session in administer(lambda db: admin.list_sessions(db, email)):
        times = (session.created_at, session.expires_at)
        print(session.id, *(at.isoformat(timespec="seconds") for at in times), sep="\t")


@app.command()
def end(
    email: str, session_id: Annotated[str | None, typer.Argument(metavar="[ID]")] = None
) -> None:
    """End one session of an account or, with no ID, all of them."""
    from annotate_ws.cli.database import administer
    from annotate_ws.resources.identity.sessions import admin

    print(f"Sessions ended: {administer(lambda db: admin.end_sessions(db, email, session_id))}")
