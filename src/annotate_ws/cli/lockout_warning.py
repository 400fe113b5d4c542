"""The warning before a command moves an account, with its workspaces, out of its tenant."""

import sys
from typing import Annotated

import typer

Force = Annotated[
    bool,
    typer.Option("--force", help="Go on even if others then lose workspaces that it owns."),
]


def warn(locked_out: dict[int, list[str]], *, force: bool) -> None:
    """Print who would lose access to each workspace, and refuse unless `force` is set."""
    from annotate_ws.kit.errors import Conflict

    for workspace_id, emails in locked_out.items():
        print(f"This shuts out of workspace {workspace_id}: {', '.join(emails)}", file=sys.stderr)
    if not force:
        raise Conflict(
            "the account would leave its tenant with the workspaces that it owns: "
            "hand them over first, or pass --force",
            "strands_members",
        )
