"""A release that cannot be checked out or run is an error."""

import pytest

from guard import releases
from guard.assertions import CheckFailed
from guard.versions import CURRENT, Version


def test_a_release_missing_from_git_history_is_reported(tmp_path):
    with pytest.raises(CheckFailed, match=r"release 0{40} is not in .* --unshallow"):
        releases.check_out("0" * 40, tmp_path)


def test_a_release_that_would_import_the_current_code_is_refused(tmp_path):
    with pytest.raises(CheckFailed, match="not its own"):
        releases.require_own_code(Version("empty", tmp_path, CURRENT.python), tmp_path)
