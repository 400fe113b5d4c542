"""An import from one of today's servers into another."""

from dataclasses import dataclass, field
from pathlib import Path

from annotate_ws.operations.importing import service
from annotate_ws.operations.importing.report import Report
from annotate_ws.operations.importing.source import RetryPolicy, Source
from tests.support.server import Server
from tests.support.users import User

HASTY = RetryPolicy(retries=2, timeout_seconds=30, first_pause_seconds=0.001)


@dataclass
class Move:
    source: Server
    owner: User
    target: Server
    files: Path
    progress: list[str] = field(default_factory=list)

    async def run(self, url: str | None = None, *, dry_run: bool = False) -> Report:
        say, owner, runtime = self.progress.append, self.owner, self.target.app.state.runtime
        async with Source.open(
            url or self.source.url, owner.email, owner.key, HASTY, say
        ) as source:
            return await service.run(runtime, source, say, files_dir=self.files, dry_run=dry_run)

    async def arrive(self) -> User:
        """Import with no complaint, and return the owner as they are on the target."""
        report = await self.run()
        assert report.is_complete, text_of(report)
        return await self.target.give_key(self.owner.email)

    async def upload(self, user: User, ws: str | None, name: str, **params) -> dict[str, str]:
        document = await user.legacy.upload(ws, name, name.encode(), **params)
        (path := self.path(document, name)).parent.mkdir(parents=True)
        path.write_text(name)
        return document

    def path(self, document: dict[str, str], name: str) -> Path:
        return self.files / document["d"] / document["c"] / name


def text_of(report: Report) -> str:
    return "\n".join(report.lines())


def states(report: Report) -> dict[str, str]:
    return {str(outcome.listed.id): outcome.state for outcome in report.outcomes}
