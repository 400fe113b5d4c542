"""What `serve` prints once it is ready."""

import shlex
import sys
from pathlib import Path

from annotate_ws.cli.first_admin import FirstAdmin
from annotate_ws.config import Settings


def text(settings: Settings, url: str, admin: FirstAdmin) -> str:
    lines = [f"Serving on {url} (Ctrl-C stops it)", f"API docs:  {url}/docs"]
    if not settings.smtp_host:
        lines.append(
            f"No ANNOTATE_SMTP_HOST is set: mail goes to .eml files in {settings.mail_dir}"
        )
    lines.append("")
    if admin.has_key:
        lines += _call_to_paste(settings, url, admin)
    else:
        lines.append("To sign calls, give a server admin a key: annotate-ws keys create EMAIL")
    return "\n".join(lines) + "\n"


def _call_to_paste(settings: Settings, url: str, admin: FirstAdmin) -> list[str]:
    """Return the lines that suggest a first command.

    The command names its paths in full, since another terminal has its own working directory, PATH
    and variables.
    """
    if settings.legacy_api:
        purpose = "Create a workspace"
        words = ["call", "apiCreateWorkspace.php", "name=Demo", "--url", url]
        words += ["--user", settings.admin_email]
    else:
        purpose = "Get a bearer token"
        words = ["token", settings.admin_email]
    command = shlex.join([*_program(), *words])

    where = "another terminal"
    if not settings.database_url:
        command = f"ANNOTATE_DATA_DIR={shlex.quote(str(settings.data_dir))} {command}"
    elif admin.generated_key and settings.legacy_api:
        command += f" --key {admin.generated_key}"
    else:
        where += " with the same ANNOTATE_* settings"
    return [f"{purpose}, from {where}:", f"  {command}"]


def _program() -> list[str]:
    script = Path(sys.argv[0]).absolute()
    return [str(script)] if script.name == "annotate-ws" else [sys.executable, "-m", "annotate_ws"]
