import pytest

pytest.register_assert_rewrite("tests.model.readers", "tests.model.walk")
