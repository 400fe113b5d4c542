"""What the OpenAPI document owes to someone who reads it, or generates a client from it."""

import json
from pathlib import Path

import jsonschema_rs
import pytest

from annotate_ws.app import openapi_json

DOCUMENT = json.loads(openapi_json())
SCHEMAS = DOCUMENT["components"]["schemas"]
OPERATIONS = {
    operation["operationId"]: operation
    for methods in DOCUMENT["paths"].values()
    for operation in methods.values()
}


def faults(value, schema) -> list[str]:
    validator = jsonschema_rs.Draft202012Validator(
        {**schema, "components": DOCUMENT["components"]}, validate_formats=True
    )
    return [fault.message for fault in validator.iter_errors(value)]


@pytest.mark.parametrize("name", OPERATIONS)
def test_an_operation_is_explained_and_shown_by_example(name):
    operation = OPERATIONS[name]
    # The framework makes up a missing summary from the endpoint's name.
    assert operation["summary"].lower() != name.replace("_", " ")
    assert operation["description"].endswith(".")

    [(status, reply)] = [
        item for item in operation["responses"].items() if "200" <= item[0] < "206"
    ]
    assert ("content" in reply) == (status != "204")
    for message in (operation.get("requestBody", {}), reply):
        for media in message.get("content", {}).values():
            assert media["example"]
            assert faults(media["example"], media["schema"]) == []


def test_the_example_of_each_schema_fits_it():
    found = {
        name: faults(example, schema)
        for name, schema in SCHEMAS.items()
        for example in schema.get("examples", [])
    }
    assert "Problem" in found
    assert {name: messages for name, messages in found.items() if messages} == {}


def test_each_tag_in_use_is_described():
    used = {tag for operation in OPERATIONS.values() for tag in operation["tags"]}
    described = {tag["name"] for tag in DOCUMENT["tags"] if tag["description"]}
    assert used == described, "see _TAGS in http/typed/openapi.py"


@pytest.mark.parametrize("status", ["429", "503"])
def test_any_operation_may_ask_for_a_later_retry(status):
    for name, operation in OPERATIONS.items():
        reply = operation["responses"][status]
        assert "Retry-After" in reply["headers"], name
        assert reply["content"]["application/problem+json"]["schema"]["$ref"].endswith("/Problem")


def test_no_field_leaves_a_generator_to_make_up_the_name_of_its_type():
    nameless = [
        f"{model}.{name}"
        for model, schema in SCHEMAS.items()
        for name, field in schema.get("properties", {}).items()
        for choice in field.get("anyOf", [field.get("items", field)])
        if "enum" in choice or choice.get("type") == "object"
    ]
    assert nameless == [], "name these in http/typed/openapi_types.py"


def test_a_change_has_no_default_that_a_client_would_send_unasked():
    def defaults(schema):
        schema = SCHEMAS.get(schema.get("$ref", "").rpartition("/")[2], schema)
        for name, field in schema.get("properties", {}).items():
            yield from [name] if "default" in field else defaults(field)

    changes = [methods["patch"] for methods in DOCUMENT["paths"].values() if "patch" in methods]
    bodies = [change["requestBody"]["content"]["application/json"]["schema"] for change in changes]
    assert bodies
    assert [name for schema in bodies for name in defaults(schema)] == []


def test_a_list_in_a_form_is_sent_as_one_part_for_each_item():
    form = OPERATIONS["documents_upload"]["requestBody"]["content"]["multipart/form-data"]
    assert form["encoding"] == {"tags": {"style": "form", "explode": True}}


def test_an_integer_that_can_outgrow_32_bits_says_so():
    integers = {
        f"{model}.{name}": choice
        for model, schema in SCHEMAS.items()
        for name, field in schema.get("properties", {}).items()
        for choice in field.get("anyOf", [field])
        if choice.get("type") == "integer"
    }
    wide = {name for name, choice in integers.items() if choice.get("format") == "int64"}
    assert wide >= {name for name, choice in integers.items() if choice.get("maximum", 0) >= 2**31}
    assert wide >= {"Document.size", "Event.revision", "Storage.quota_bytes"}


def test_no_model_has_the_name_of_a_constructor_in_go():
    config = (Path(__file__).parents[2] / "examples/go/generator.yaml").read_text()
    clashes = {f"New{name}" for name in SCHEMAS} & SCHEMAS.keys()
    assert [name for name in clashes if f"  {name}: " not in config] == [], "rename these there"
