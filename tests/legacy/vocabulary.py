"""Names and shapes that several legacy tests spell out."""

from datetime import UTC, datetime, timedelta

USERS = "apiUpdateWorkspaceUsers.php"
SETTINGS = "apiUpdateWorkspaceSettings.php"

DATE = r"\d{4}-\d\d-\d\d"
CODE = "[A-Za-z0-9]{6,8}"

MISSING_WORKSPACE = "99999"
MISSING_FOLDER = "2008-01-01/abc123"
MISSING_DOCUMENT = {"d": "2008-01-01", "c": "xyz789"}

ROLE_FLAGS = (
    *("upload", "purge", "viewown", "viewall", "edittags", "editusers", "batchexport", "viewhome"),
    *("viewreviews", "viewnotesindex", "viewsearch", "viewdocsindex", "annotate", "moderate"),
    *("editfiles", "useradmin", "rolesadmin", "adminws", "createws", "moderatenotes", "resolve"),
    *("exportdocs", "downloaddocs", "accessws", "sharews"),
)


class Today:
    """Equal to today's date in UTC, also in a test that runs across midnight."""

    def __eq__(self, other: object) -> bool:
        now = datetime.now(UTC)
        return other in (f"{now:%Y-%m-%d}", f"{now - timedelta(minutes=5):%Y-%m-%d}")

    def __repr__(self) -> str:
        return "<today>"


TODAY = Today()
