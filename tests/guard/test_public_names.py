"""Every request and reply model of a release counts as public, wherever it is defined."""

import pytest

from guard.assertions import CheckFailed
from guard.public_names import published_models


def test_a_model_is_found_in_any_module():
    models = {"problems": ["Problem", "Internal"], "paging": ["PageQuery"], "mail": ["Mail"]}
    assert published_models(models, ["Problem"]) == {
        "problems": ["Problem"],
        "paging": ["PageQuery"],
        "mail": [],
    }


def test_a_model_is_found_under_its_class_name():
    models = {"documents": ["DocumentCreate"]}
    assert published_models(models, ["DocumentUpload", "JsonObject"]) == models


def test_a_schema_without_a_class_is_an_error():
    with pytest.raises(CheckFailed, match=r"no class for the OpenAPI schemas \['Unknown'\]"):
        published_models({"folders": ["Folder"]}, ["Folder", "Unknown"])
