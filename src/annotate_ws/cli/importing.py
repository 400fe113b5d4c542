import sys
from pathlib import Path
from typing import Annotated

import typer

from annotate_ws.kit.errors import StartupError


def import_(
    url: Annotated[
        str, typer.Argument(help="The server to read, as https://annotate.example.com.")
    ],
    user: Annotated[str, typer.Option(metavar="EMAIL", help="Its API user.")],
    key: Annotated[
        str,
        typer.Option(
            envvar="ANNOTATE_IMPORT_KEY",
            help="That user's key. A flag shows in ps.",
            show_envvar=True,
        ),
    ],
    files: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", exists=True, file_okay=False, help="The files, as DATE/CODE/name."
        ),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Read and report, but write nothing.")
    ] = False,
    retries: Annotated[
        int, typer.Option(min=0, max=20, help="How often to repeat a call that fails.")
    ] = 5,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", min=0.1, help="How long one call may take.")
    ] = 120,
) -> None:
    """Copy another server's data through its legacy API, with every id. Run it again to finish."""
    from contextlib import ExitStack
    from tempfile import TemporaryDirectory

    from annotate_ws.cli import database
    from annotate_ws.config import load_settings
    from annotate_ws.core.context import Runtime
    from annotate_ws.kit import gc_settings
    from annotate_ws.kit.text import clean_email
    from annotate_ws.operations.importing import service
    from annotate_ws.operations.importing.report import Report, printable
    from annotate_ws.operations.importing.source import RetryPolicy, Source, legacy_base_url
    from annotate_ws.storage.db.embedded.layout import Layout

    def progress(line: str) -> None:
        print(printable(line), file=sys.stderr, flush=True)

    async def run_import(_: object) -> Report:
        async with (
            Source.open(url, user, key, RetryPolicy(retries, timeout), progress) as source,
            Runtime.open(settings) as runtime,
        ):
            return await service.run(runtime, source, progress, files_dir=files, dry_run=dry_run)

    try:
        clean_email(user)
    except ValueError as error:
        raise StartupError(f"--user {error}") from None
    legacy_base_url(url)  # Refuse a mistyped URL before a database is created.
    settings = load_settings()
    gc_settings.apply()
    with ExitStack() as stack:
        if dry_run and not Layout(settings.data_dir).has_cluster():
            # A dry run must not leave a new data folder behind.
            scratch = Path(stack.enter_context(TemporaryDirectory()))
            settings = settings.model_copy(update={"data_dir": scratch})
        settings = stack.enter_context(database.migrated(settings))
        with database.failing_as("cannot import"):
            report = database.run(settings, run_import)
    for line in report.lines():
        print(line)
    if not report.is_complete:
        raise typer.Exit(1)
