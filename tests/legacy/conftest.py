import pytest

from tests.support.legacy import Legacy
from tests.support.users import User


@pytest.fixture
def legacy(owner: User) -> Legacy:
    """The owner of `ws`, calling as itself."""
    return owner.legacy
