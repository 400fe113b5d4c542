"""The mock is as strict and as untidy as the other tests take it to be."""

import httpx
import pytest

from tests.moving_in import vendor as mishaps
from tests.moving_in.holdings import ADMIN, CROWDED, KEY, LARGE, MAIN, OWNER, PAPERS, sample
from tests.moving_in.vendor import Vendor
from tests.support.legacy import Legacy
from tests.support.server import serving


@pytest.fixture
async def mock():
    vendor = Vendor(sample())
    async with (
        serving(vendor) as port,
        httpx.AsyncClient(base_url=f"http://127.0.0.1:{port}", trust_env=False) as http,
    ):
        yield vendor, Legacy(http, ADMIN, KEY, OWNER)


async def test_it_answers_as_php_does(mock):
    _, legacy = mock
    assert await legacy.get("listFolders.php", ws=LARGE) == '{"foldersbyid":[],"topids":[]}'
    details = await legacy.get("apiGetWorkspaceDetails.php", ws=MAIN)
    assert r'"title":"\u00c9tudes \/ \u7814\u7a76 \ud83d\ude00"' in details
    assert '"members":["2","90210"]' in details
    assert len((await legacy.details(CROWDED))["users"]) == 50


async def test_it_refuses_a_wrong_key_and_has_no_writes(mock):
    vendor, legacy = mock
    forged = await Legacy(legacy.http, ADMIN, "wrong", OWNER).request("GET", "listFolders.php")
    assert forged.text == "ERR - signature not valid"
    assert (await legacy.request("POST", "apiDeleteFolder.php")).status_code == 404
    assert [call.script for call in vendor.calls] == ["listFolders.php", "apiDeleteFolder.php"]


async def test_it_can_hang_up_a_given_number_of_times(mock):
    vendor, legacy = mock
    vendor.fail("apiGetFolderTags.php", mishaps.hanging_up, times=1, f=PAPERS)
    with pytest.raises(httpx.RemoteProtocolError):
        await legacy.get("apiGetFolderTags.php", f=PAPERS)
    assert await legacy.get("apiGetFolderTags.php", f=PAPERS) == "OK\ntypo\ngröße\nto do"
