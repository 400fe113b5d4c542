"""A release that cannot be checked out or run is an error."""

import pytest

from guard import releases
from guard.assertions import Broken
from guard.versions import TODAY, Version


def test_a_release_that_history_lacks_is_named(tmp_path):
    with pytest.raises(Broken, match=r"release 0{40} is not in .* --unshallow"):
        releases.check_out("0" * 40, tmp_path)


def test_a_release_that_would_run_todays_code_is_refused(tmp_path):
    with pytest.raises(Broken, match="not its own"):
        releases.require_own_code(Version("empty", tmp_path, TODAY.python), tmp_path)
