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
    files,
    local,
    people,
    reading,
    repository,
    shares,
    storing,
)
from annotate_ws.operations.importing import discovery as survey
from annotate_ws.operations.importing.report import Outcome, Report, State
from annotate_ws.operations.importing.schemas import Listed, NotCarried, Plan, Replies, Survey
from annotate_ws.operations.importing.source import Source
from annotate_ws.storage.db.engine import READ_ONLY
from annotate_ws.storage.db.rows.workspaces import WorkspaceRow

_MOST_READINGS = 3


async def run(
    runtime: Runtime,
    source: Source,
    say: Callable[[str], None],
    *,
    files_dir: Path | None = None,
    dry_run: bool = False,
) -> Report:
    say(f"Reading the accounts of {source.site}")
    found = await survey.take(source, say)
    say(f"Accounts: {len(found.people)}. Workspaces: {len(found.workspaces)}.")
    report = Report(found, dry_run, outcomes=[Outcome(each) for each in found.workspaces])
    await people.check_existing(runtime, report)
    if not dry_run:
        # First of all, or a server that is running might give one of these ids away.
        async with runtime.database.transaction() as db:
            highest = max((each.id or 0 for each in found.workspaces), default=0)
            await repository.reserve_workspace_ids(db, highest)
        await people.store(runtime, found)
    job = _Job(runtime, source, say, found, files_dir, dry_run)
    for number, outcome in enumerate(report.outcomes, 1):
        say(f"[{number}/{len(report.outcomes)}] {outcome.listed}")
        await job.carry(outcome)
        say(f"  {outcome.state}")
    here = [each for each in report.outcomes if each.state in (State.IMPORTED, State.SKIPPED)]
    for number, outcome in enumerate(here, 1):
        say(f"[{number}/{len(here)}] comparing {outcome.listed}")
        await job.compare(outcome)
    return report


@dataclass
class _Job:
    runtime: Runtime
    source: Source
    say: Callable[[str], None]
    survey: Survey
    files_dir: Path | None
    dry_run: bool
    # The first workspace that showed each folder and document, whether or not it was carried.
    _shown_by: dict[str, Listed] = field(default_factory=dict)
    # Shared ones that are here or in conflict. They are read once another may be their mirror.
    _passed_over: list[Listed] = field(default_factory=list)
    # The ids of those among them that could not be read.
    _unreadable: set[int | None] = field(default_factory=set)
    # Those that are here or, in a dry run, would be.
    _carried: set[Listed] = field(default_factory=set)

    async def carry(self, outcome: Outcome) -> None:
        try:
            if await self._imported(outcome.listed):
                outcome.state = State.SKIPPED
            else:
                await self._import(outcome)
            self._carried.add(outcome.listed)
        except Conflict as conflict:
            outcome.state, outcome.causes = State.CONFLICT, [conflict.message]
        except (NotCarried, Refusal) as error:
            outcome.state, outcome.causes = State.FAILED, list(error.args)
        if outcome.state in (State.SKIPPED, State.CONFLICT) and not outcome.listed.private:
            self._passed_over.append(outcome.listed)

    async def compare(self, outcome: Outcome) -> None:
        try:
            outcome.differences = await self._differences(outcome)
        except (NotCarried, Refusal) as error:
            outcome.differences = [f"cannot be compared: {cause}" for cause in error.args]

    async def _differences(self, outcome: Outcome) -> list[str]:
        listed = outcome.listed
        outline = await reading.outline(self.source, self.survey, listed)
        theirs = await reading.completed(self.source, self.survey, listed, outline)
        if outcome.state is State.SKIPPED:
            outcome.findings = self._plan(listed, theirs).findings
        if (workspace := await self._imported(listed)) is None:
            raise NotCarried("it has been deleted here")
        ours = await local.replies(self.runtime, workspace)
        lost_keys, is_mirror = outcome.findings.lost_keys, workspace["master_id"] is not None
        if is_mirror:
            outcome.findings.losses = self._losses_of_mirror(listed, theirs)
        with outcome.findings.about("its details"):
            found = list(comparing.differences(theirs, ours, lost_keys, is_mirror=is_mirror))
        if outcome.findings.faults:
            raise NotCarried(*outcome.findings.faults)
        return found + await self._strays(outline.foreign)

    async def _strays(self, foreign: list[str]) -> list[str]:
        """What was left out as shared may have had no other home, and so be nowhere here."""
        ids = {each: each.replace("/", "_") for each in foreign if each.isprintable()}
        async with self.runtime.database.transaction(READ_ONLY) as db:
            held = await repository.holders(db, list(ids.values()))
        return [
            f"{each}: is only there: another owns it, and it came with no workspace"
            for each in foreign
            if ids.get(each) not in held
        ]

    async def _imported(self, listed: Listed) -> WorkspaceRow | None:
        """The workspace, if it came from this source. Any other in its place is a conflict."""
        async with self.runtime.database.transaction(READ_ONLY) as db:
            here = await repository.workspace(db, listed.id)
            if here is None and listed.private:
                here = await repository.private_workspace(db, listed.owner)
        if here is None or (here["imported_from"] == self.source.site and _fits(here, listed)):
            return here
        origin = f"imported from {here['imported_from']}" if here["imported_from"] else "made here"
        if here["id"] == listed.id:
            raise Conflict(f"its id is taken by a workspace that was {origin}")
        raise Conflict(f"its owner has the private workspace {here['id']}, which was {origin}")

    async def _import(self, outcome: Outcome) -> None:
        if not outcome.listed.private:
            await self._read_passed_over()
        replies, plan = await self._read(outcome.listed)
        await self._place(outcome.listed, plan)
        if plan.workspace.get("master_id"):
            plan.findings.losses = self._losses_of_mirror(outcome.listed, replies)
        paths = files.locate(self.files_dir, plan, replies)
        outcome.findings = plan.findings
        if plan.findings.faults:
            raise NotCarried(*plan.findings.faults)
        outcome.summary = _summary(plan)
        if self.dry_run:
            outcome.state = State.READY
            return
        del replies
        self.say(f"  storing {outcome.summary}")
        plan.workspace["imported_from"] = self.source.site
        async with files.stored(self.runtime, plan, paths, self.say) as stored:
            new_id = await storing.store_workspace(self.runtime, plan, stored)
        outcome.state = State.IMPORTED
        if outcome.listed.id is None:
            outcome.summary += f"; its id here is {new_id}"

    async def _read_passed_over(self) -> None:
        """What such a workspace holds here says little about what it shows at the source."""
        while self._passed_over:
            listed = self._passed_over.pop(0)
            try:
                self._note_shown(listed, await reading.outline(self.source, self.survey, listed))
            except NotCarried:
                self._unreadable.add(listed.id)

    def _note_shown(self, listed: Listed, outline: Replies) -> None:
        for each in (*outline.folders, *outline.documents):
            self._shown_by.setdefault(each, listed)

    async def _read(self, listed: Listed) -> tuple[Replies, Plan]:
        """No call gives a snapshot, so a reading counts only if the next one agrees with it."""
        before = await reading.outline(self.source, self.survey, listed)
        try:
            for _ in range(_MOST_READINGS):
                replies = await reading.completed(self.source, self.survey, listed, before)
                after = await reading.outline(self.source, self.survey, listed)
                if after == before:
                    return replies, self._plan(listed, replies)
                before = after
        finally:
            self._note_shown(listed, before)
        raise NotCarried("it kept changing while it was read: run again when it is quiet")

    def _plan(self, listed: Listed, replies: Replies) -> Plan:
        plan = Plan()
        plan.findings.losses.update(sorted(replies.losses))
        definitions.add(plan, listed, replies.details)
        content.add(plan, replies)
        if not plan.findings.faults:
            shares.add(plan, replies, self.survey.listers)
        return plan

    def _losses_of_mirror(self, listed: Listed, replies: Replies) -> Counter[str]:
        """Those of its content are listed under its master."""
        return self._plan(listed, Replies(replies.details, {}, {}, [])).findings.losses

    async def _place(self, listed: Listed, plan: Plan) -> None:
        """A mirror shows only what one older workspace does. Any other overlap is a conflict."""
        ids = plan.content_ids
        async with self.runtime.database.transaction(READ_ONLY) as db:
            held = await repository.holders(db, ids)
        older = {each: holder for each, holder in held.items() if holder in self._unreadable}
        for each in ids:
            if (first := self._shown_by.get(legacy_id(each), listed)) != listed:
                older[each] = first.id or 0
        held = older | held
        master_id = plan.workspace.get("master_id")
        if not master_id and len(older) == len(ids) and len(set(older.values())) == 1:
            master_id = older[ids[0]]
        shared = (each for each in self.survey.workspaces if not each.private)
        master = master_id and next((each for each in shared if each.id == master_id), None)
        if master and not listed.private and (master.id or 0) < (listed.id or 0):
            if master not in self._carried:
                raise NotCarried(f"it mirrors {master}, which was not carried")
            plan.workspace["master_id"] = master_id
            plan.folders, plan.documents, plan.notes, plan.shares = [], [], [], []
        elif plan.workspace.get("master_id"):
            raise NotCarried(f"it mirrors workspace {master_id}, which is not listed before it")
        elif held:
            example, holder = min(held.items())
            where = f"workspace {holder}" if holder else "a private workspace"
            if holder > (listed.id or holder):
                where += " (if that is its mirror, delete it here and run again)"
            raise Conflict(
                f"ids of its folders and documents are taken: {len(held)}, "
                f"such as {legacy_id(example)} by {where}"
            )


def _fits(here: WorkspaceRow, listed: Listed) -> bool:
    """A private workspace that had no id there was given one here, which the source may use too."""
    if listed.id is None:
        return True
    return bool(here["id"] == listed.id and here["private"] == listed.private)


def _summary(plan: Plan) -> str:
    if master_id := plan.workspace.get("master_id"):
        return f"members: {len(plan.members)}, a mirror of {master_id}"
    kinds = ("members", "folders", "documents", "notes")
    return ", ".join(f"{kind}: {len(getattr(plan, kind))}" for kind in kinds)
