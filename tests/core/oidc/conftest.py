import pytest

from annotate_ws.config import Settings
from tests.support.provider import AUDIENCE, mock_provider
from tests.support.server import running_server


@pytest.fixture(scope="package")
async def provider():
    async with mock_provider() as mock:
        yield mock


@pytest.fixture(scope="package")
async def server(postgres, template_url, tmp_path_factory, provider):
    """In place of the shared one: it takes the provider's JWTs."""
    async with postgres.database(template_url) as url:
        settings = Settings(
            _env_file=None,
            database_url=url,
            data_dir=tmp_path_factory.mktemp("data"),
            oidc_issuer=provider.issuer,
            oidc_client_id="page",
            oidc_audience=AUDIENCE,
        )
        async with running_server(settings) as server:
            yield server
