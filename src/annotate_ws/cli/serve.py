import os
import sys
from typing import Annotated

import typer


def serve(
    host: Annotated[str | None, typer.Option(help="Overrides ANNOTATE_HOST.")] = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="Overrides ANNOTATE_PORT. 0 picks one.")
    ] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Overrides ANNOTATE_WORKERS.")] = None,
) -> None:
    """Migrate, create the first server admin, and serve until Ctrl-C."""
    from annotate_ws.cli import signals

    signals.on_stop(lambda: sys.exit(0))

    import asyncio

    from annotate_ws.cli import database, first_admin, http_server, listener, welcome
    from annotate_ws.config import load_settings
    from annotate_ws.kit import logs
    from annotate_ws.storage.files.store import FileStore

    # Workers read their settings from the environment, so that is where overrides go.
    for name, value in {"HOST": host, "PORT": port, "WORKERS": workers}.items():
        if value is not None:
            os.environ[f"ANNOTATE_{name}"] = str(value)
    configured = load_settings()
    logs.configure(configured.log_level)
    logs.capture_libraries()

    with listener.listen(configured.host, configured.port) as socket:
        os.environ["ANNOTATE_PORT"] = str(bound_port := socket.getsockname()[1])
        asyncio.run(FileStore(configured).check())
        with database.migrated(configured, supervise=True) as settings:
            assert settings.database_url
            os.environ["ANNOTATE_DATABASE_URL"] = settings.database_url.get_secret_value()
            admin = database.run(settings, lambda db: first_admin.ensure(db, settings))
            message = welcome.text(configured, listener.local_url(settings.host, bound_port), admin)
            http_server.run(settings, socket, on_ready=lambda: print(message, flush=True))
