from typing import Annotated

import typer


def erase(
    email: str, yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False
) -> None:
    """Delete an account, and take its address and names out of everything that remains."""
    from annotate_ws.cli.database import migrated, run
    from annotate_ws.config import load_settings
    from annotate_ws.core.context import Runtime
    from annotate_ws.resources.lifecycle.erasure import admin

    async def erase_account(_: object) -> str:
        async with Runtime.open(settings) as runtime:
            return (await admin.erase(runtime, email)).placeholder

    if not yes:
        typer.confirm(f"Erase {email}? This cannot be undone.", abort=True, err=True)
    with migrated(load_settings()) as settings:
        print(f"Erased. Shared work stays under {run(settings, erase_account)}.")
