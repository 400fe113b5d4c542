"""An import from start to end: accounts, then each workspace, then the comparison."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from annotate_ws.core.context import Runtime
from annotate_ws.kit.errors import Conflict, Refusal
from annotate_ws.legacy.values import legacy_id
from annotate_ws.operations.importing import (
    comparing,
    content,
    definitions,
    discovery,
    files,
    local,
    people,
    reading,
    repository,
    shares,
    storing,
)
from annotate_ws.operations.importing.report import Outcome, Report, State
from annotate_ws.operations.importing.schemas import (
    ImportFailure,
    Inventory,
    ListedWorkspace,
    Plan,
    Replies,
)
from annotate_ws.operations.importing.source import Source
from annotate_ws.storage.db.engine import READ_ONLY
from annotate_ws.storage.db.rows.workspaces import WorkspaceRow

_MAX_READS = 3


async def run(
    runtime: Runtime,
    source: Source,
    progress: Callable[[str], None],
    *,
    files_dir: Path | None = None,
    dry_run: bool = False,
) -> Report:
    """Import everything that the source's key can read. `progress` receives status lines."""
    progress(f"Reading the accounts of {source.site}")
    inventory = await discovery.discover(source, progress)
    progress(f"Accounts: {len(inventory.people)}. Workspaces: {len(inventory.workspaces)}.")
    report = Report(inventory, dry_run, outcomes=[Outcome(each) for each in inventory.workspaces])
    await people.check_existing(runtime, report)
    if not dry_run:
        # Reserve the ids first, or a running server might give one to a new workspace.
        async with runtime.database.transaction() as db:
            highest = max((each.id or 0 for each in inventory.workspaces), default=0)
            await repository.reserve_workspace_ids(db, highest)
        await people.store(runtime, inventory)
    job = _Job(runtime, source, progress, inventory, files_dir, dry_run)
    for number, outcome in enumerate(report.outcomes, 1):
        progress(f"[{number}/{len(report.outcomes)}] {outcome.listed}")
        await job.import_workspace(outcome)
        progress(f"  {outcome.state}")
    here = [each for each in report.outcomes if each.state in (State.IMPORTED, State.SKIPPED)]
    for number, outcome in enumerate(here, 1):
        progress(f"[{number}/{len(here)}] comparing {outcome.listed}")
        await job.compare(outcome)
    return report


@dataclass
class _Job:
    """The state of one import. It must get the workspaces oldest first, so masters come first."""

    runtime: Runtime
    source: Source
    progress: Callable[[str], None]
    inventory: Inventory
    files_dir: Path | None
    dry_run: bool
    # By legacy id, the first workspace that showed each folder and document at the source, whether
    # or not its import succeeded. Mirrors are recognised by this.
    _shown_by: dict[str, ListedWorkspace] = field(default_factory=dict)
    # Shared workspaces that were skipped or in conflict, and so are not in `_shown_by` yet. They
    # are read only when a later workspace might be their mirror.
    _pending_outlines: list[ListedWorkspace] = field(default_factory=list)
    # The ids of the pending workspaces that then could not be read.
    _unreadable: set[int | None] = field(default_factory=set)
    # The workspaces imported in this run or an earlier one or, in a dry run, that would be.
    _imported: set[ListedWorkspace] = field(default_factory=set)

    async def import_workspace(self, outcome: Outcome) -> None:
        try:
            if await self._find_imported(outcome.listed):
                outcome.state = State.SKIPPED
            else:
                await self._import(outcome)
            self._imported.add(outcome.listed)
        except Conflict as conflict:
            outcome.state, outcome.causes = State.CONFLICT, [conflict.message]
        except (ImportFailure, Refusal) as error:
            outcome.state, outcome.causes = State.FAILED, list(error.args)
        if outcome.state in (State.SKIPPED, State.CONFLICT) and not outcome.listed.private:
            self._pending_outlines.append(outcome.listed)

    async def compare(self, outcome: Outcome) -> None:
        try:
            outcome.differences = await self._differences(outcome)
        except (ImportFailure, Refusal) as error:
            outcome.differences = [f"cannot be compared: {cause}" for cause in error.args]

    async def _differences(self, outcome: Outcome) -> list[str]:
        listed = outcome.listed
        outline = await reading.outline(self.source, self.inventory, listed)
        theirs = await reading.complete(self.source, self.inventory, listed, outline)
        if outcome.state is State.SKIPPED:
            outcome.findings = self._plan(listed, theirs).findings
        if (workspace := await self._find_imported(listed)) is None:
            raise ImportFailure("it has been deleted here")
        ours = await local.replies(self.runtime, workspace)
        lost_keys, is_mirror = outcome.findings.lost_keys, workspace["master_id"] is not None
        if is_mirror:
            outcome.findings.losses = self._losses_of_mirror(listed, theirs)
        with outcome.findings.checking("its details"):
            found = list(comparing.differences(theirs, ours, lost_keys, is_mirror=is_mirror))
        if outcome.findings.faults:
            raise ImportFailure(*outcome.findings.faults)
        return found + await self._missing_foreign_items(outline.foreign)

    async def _missing_foreign_items(self, foreign: list[str]) -> list[str]:
        """Report items left out as shared from elsewhere, unless another workspace brought them."""
        ids = {each: each.replace("/", "_") for each in foreign if each.isprintable()}
        async with self.runtime.database.transaction(READ_ONLY) as db:
            held = await repository.workspaces_holding(db, list(ids.values()))
        return [
            f"{each}: is only there: another owns it, and it came with no workspace"
            for each in foreign
            if ids.get(each) not in held
        ]

    async def _find_imported(self, listed: ListedWorkspace) -> WorkspaceRow | None:
        """Return the local workspace if it was imported from this source, or None if there is none.

        Raises `Conflict` if a different workspace has its id or, for a private one, its owner.
        """
        async with self.runtime.database.transaction(READ_ONLY) as db:
            here = await repository.workspace(db, listed.id)
            if here is None and listed.private:
                here = await repository.private_workspace(db, listed.owner)
        if here is None or (
            here["imported_from"] == self.source.site and _is_same_workspace(here, listed)
        ):
            return here
        origin = f"imported from {here['imported_from']}" if here["imported_from"] else "made here"
        if here["id"] == listed.id:
            raise Conflict(f"its id is taken by a workspace that was {origin}")
        raise Conflict(f"its owner has the private workspace {here['id']}, which was {origin}")

    async def _import(self, outcome: Outcome) -> None:
        if not outcome.listed.private:
            await self._read_pending_outlines()
        replies, plan = await self._read(outcome.listed)
        await self._resolve_overlap(outcome.listed, plan)
        if plan.workspace.get("master_id"):
            plan.findings.losses = self._losses_of_mirror(outcome.listed, replies)
        paths = files.locate(self.files_dir, plan, replies)
        outcome.findings = plan.findings
        if plan.findings.faults:
            raise ImportFailure(*plan.findings.faults)
        outcome.summary = _summary(plan)
        if self.dry_run:
            outcome.state = State.READY
            return
        del replies
        self.progress(f"  storing {outcome.summary}")
        plan.workspace["imported_from"] = self.source.site
        async with files.stored(self.runtime, plan, paths, self.progress) as stored:
            new_id = await storing.store_workspace(self.runtime, plan, stored)
        outcome.state = State.IMPORTED
        if outcome.listed.id is None:
            outcome.summary += f"; its id here is {new_id}"

    async def _read_pending_outlines(self) -> None:
        """Record what the skipped workspaces show at the source. Their local copies may differ."""
        while self._pending_outlines:
            listed = self._pending_outlines.pop(0)
            try:
                self._record_shown(
                    listed, await reading.outline(self.source, self.inventory, listed)
                )
            except ImportFailure:
                self._unreadable.add(listed.id)

    def _record_shown(self, listed: ListedWorkspace, outline: Replies) -> None:
        for each in (*outline.folders, *outline.documents):
            self._shown_by.setdefault(each, listed)

    async def _read(self, listed: ListedWorkspace) -> tuple[Replies, Plan]:
        """Read a workspace and plan its rows.

        The source has no consistent snapshot, so a read counts only if the outline is the same
        before and after it.
        """
        before = await reading.outline(self.source, self.inventory, listed)
        try:
            for _ in range(_MAX_READS):
                replies = await reading.complete(self.source, self.inventory, listed, before)
                after = await reading.outline(self.source, self.inventory, listed)
                if after == before:
                    return replies, self._plan(listed, replies)
                before = after
        finally:
            self._record_shown(listed, before)
        raise ImportFailure("it kept changing while it was read: run again when it is quiet")

    def _plan(self, listed: ListedWorkspace, replies: Replies) -> Plan:
        plan = Plan()
        plan.findings.losses.update(sorted(replies.losses))
        definitions.add(plan, listed, replies.details)
        content.add(plan, replies)
        if not plan.findings.faults:
            shares.add(plan, replies, self.inventory.listers)
        return plan

    def _losses_of_mirror(self, listed: ListedWorkspace, replies: Replies) -> Counter[str]:
        """Return a mirror's losses without those of its content, which its master reports."""
        return self._plan(listed, Replies(replies.details, {}, {}, [])).findings.losses

    async def _resolve_overlap(self, listed: ListedWorkspace, plan: Plan) -> None:
        """Handle folders and documents whose ids another workspace has already.

        If the source names a master, or one older workspace shows them all, the plan becomes a
        mirror's and loses its content. Any other overlap is a conflict.
        """
        ids = plan.content_ids
        async with self.runtime.database.transaction(READ_ONLY) as db:
            held = await repository.workspaces_holding(db, ids)
        older = {each: holder for each, holder in held.items() if holder in self._unreadable}
        for each in ids:
            if (first := self._shown_by.get(legacy_id(each), listed)) != listed:
                older[each] = first.id or 0
        held = older | held
        master_id = plan.workspace.get("master_id")
        if not master_id and len(older) == len(ids) and len(set(older.values())) == 1:
            master_id = older[ids[0]]
        shared = (each for each in self.inventory.workspaces if not each.private)
        master = master_id and next((each for each in shared if each.id == master_id), None)
        if master and not listed.private and (master.id or 0) < (listed.id or 0):
            if master not in self._imported:
                raise ImportFailure(f"it mirrors {master}, which was not carried")
            plan.workspace["master_id"] = master_id
            plan.folders, plan.documents, plan.notes, plan.shares = [], [], [], []
        elif plan.workspace.get("master_id"):
            raise ImportFailure(f"it mirrors workspace {master_id}, which is not listed before it")
        elif held:
            example, holder = min(held.items())
            where = f"workspace {holder}" if holder else "a private workspace"
            if holder > (listed.id or holder):
                where += " (if that is its mirror, delete it here and run again)"
            raise Conflict(
                f"ids of its folders and documents are taken: {len(held)}, "
                f"such as {legacy_id(example)} by {where}"
            )


def _is_same_workspace(here: WorkspaceRow, listed: ListedWorkspace) -> bool:
    """Whether a workspace that came from this source is the one that is listed.

    A private workspace with no id at the source was given one here, which the source may use for a
    different workspace.
    """
    if listed.id is None:
        return True
    return bool(here["id"] == listed.id and here["private"] == listed.private)


def _summary(plan: Plan) -> str:
    if master_id := plan.workspace.get("master_id"):
        return f"members: {len(plan.members)}, a mirror of {master_id}"
    kinds = ("members", "folders", "documents", "notes")
    return ", ".join(f"{kind}: {len(getattr(plan, kind))}" for kind in kinds)
