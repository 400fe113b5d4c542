import asyncio
import sys


def demo() -> None:
    """Fill a new sample workspace, and print a link that signs in to it."""
    from annotate_ws.cli import database, sample
    from annotate_ws.config import Settings, load_settings
    from annotate_ws.core.context import Runtime
    from annotate_ws.kit.errors import StartupError
    from annotate_ws.storage import data_folder

    async def fill(settings: Settings) -> str:
        async with Runtime.open(settings) as runtime:
            return (await sample.create(runtime)).url

    configured = load_settings()
    if not (configured.port or configured.public_url):
        raise StartupError("ANNOTATE_PORT: the link needs the port that the server listens on")
    data_folder.prepare(configured.data_dir)
    with database.migrated(configured) as settings:
        url = asyncio.run(fill(settings))
    print(
        f"With `annotate-ws serve` running, open this link to sign in as {sample.OWNER}.\n"
        "It works once, within an hour.",
        file=sys.stderr,
    )
    print(url)
