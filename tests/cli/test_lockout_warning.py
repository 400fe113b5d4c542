"""Commands that take an account out of its tenant say who loses its workspaces."""

import asyncio

import pytest

from tests.cli.shell import Shell
from tests.support.typed import refusal, workspace_of


@pytest.mark.parametrize("command", [("keys", "create"), ("accounts", "add", "--server-admin")])
async def test_stranding_others_needs_a_flag(server, owner, outsider, tmp_path, command):
    jill, jack, _ = [await server.managed_user(owner) for _ in range(3)]
    ws = await jill.legacy.create_workspace()
    for member in (jack, outsider):
        await owner.legacy.add_member(ws, member.email, noemail=1)
    url = server.settings.database_url.get_secret_value()
    shell = Shell(tmp_path, {"ANNOTATE_DATABASE_URL": url})
    warning = f"workspace {ws}: {', '.join(sorted([jack.email, owner.email]))}\n"

    async with server.unchanged():
        refused = await asyncio.to_thread(shell.run, *command, jill.email)
    assert (refused.returncode, refused.stdout) == (1, "")
    assert warning in refused.stderr
    assert "--force" in refused.stderr

    forced = await asyncio.to_thread(shell.run, *command, jill.email, "--force")
    assert (forced.returncode, warning in forced.stderr) == (0, True)
    assert refusal(await workspace_of(jack, ws).get()) == (404, "workspace_not_found")
