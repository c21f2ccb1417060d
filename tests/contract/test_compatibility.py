"""The checker of breaking changes, on a small API."""

from copy import deepcopy
from functools import reduce
from operator import getitem

import pytest

from tests.contract.compatibility import breaks

GONE = object()


def body_of(name):
    return {"content": {"application/json": {"schema": {"$ref": f"#/components/schemas/{name}"}}}}


API = {
    "paths": {
        "/r": {
            "post": {
                "operationId": "post",
                "parameters": [{"in": "query", "name": "limit", "schema": {"type": "integer", "maximum": 9}}],
                "requestBody": body_of("In"),
                "responses": {"201": body_of("Out")},
            }
        }
    },
    "components": {
        "schemas": {
            "In": {
                "type": "object",
                "required": ["a0"],
                "properties": {
                    "a0": {"type": "number", "minimum": -5},
                    "note": {"anyOf": [{"type": "string", "maxLength": 9}, {"type": "null"}]},
                    "sign": {"type": "string", "enum": ["gps-utc", "utc-gps"], "default": "gps-utc"},
                    "readings": {"type": "object", "additionalProperties": {"type": "number"}},
                },
            },
            "Out": {
                "type": "object",
                "required": ["id", "items"],
                "properties": {
                    "id": {"type": "integer"},
                    "at": {"anyOf": [{"type": "string", "format": "date-time"}, {"type": "null"}]},
                    "items": {"type": "array", "items": {"$ref": "#/components/schemas/Item"}},
                },
            },
            "Item": {"type": "object", "properties": {"status": {"type": "string", "enum": ["a", "b"]}}},
        }
    },
}
POST = ("paths", "/r", "post")
LIMIT = (*POST, "parameters", 0)
IN, OUT, ITEM = (("components", "schemas", name) for name in ("In", "Out", "Item"))


def changed(keys, value):
    document = deepcopy(API)
    holder = reduce(getitem, keys[:-1], document)
    if value is GONE:
        del holder[keys[-1]]
    else:
        holder[keys[-1]] = value
    return document


@pytest.mark.parametrize(
    ("keys", "value", "message"),
    [
        (POST[:2], GONE, "POST /r: gone"),
        (POST, GONE, "POST /r: gone"),
        ((*POST, "operationId"), "other", "operationId changed"),
        ((*POST, "security"), [{"bearer": []}], "other credentials"),
        (LIMIT, GONE, "limit: gone"),
        ((*LIMIT, "required"), True, "limit: now required"),
        ((*LIMIT, "schema", "maximum"), 8, "limit: maximum changed"),
        ((*POST, "requestBody", "required"), True, "body: now required"),
        ((*POST, "requestBody", "content"), {}, "body: application/json is gone"),
        ((*POST, "responses"), {"200": body_of("Out")}, "201: gone"),
        ((*IN, "required"), ["a0", "note"], "whether note is required"),
        ((*IN, "additionalProperties"), False, "no longer taken"),
        ((*IN, "properties", "note"), GONE, "body.note: gone"),
        ((*IN, "properties", "note"), {"type": "string"}, "body.note: the type changed"),
        ((*IN, "properties", "note", "anyOf", 0, "maxLength"), 8, "maxLength changed"),
        ((*IN, "properties", "note", "anyOf", 0, "pattern"), "^a", "pattern changed"),
        ((*IN, "properties", "a0", "type"), "integer", "body.a0: the type changed"),
        ((*IN, "properties", "a0", "minimum"), 0, "minimum changed"),
        ((*IN, "properties", "a0", "maximum"), 100, "maximum changed"),
        ((*IN, "properties", "sign", "enum"), ["gps-utc"], "allowed values changed"),
        ((*IN, "properties", "sign", "default"), "utc-gps", "default changed"),
        ((*IN, "properties", "readings", "additionalProperties", "type"), "string", "readings[]: the type"),
        ((*OUT, "required"), ["items"], "whether id is required"),
        ((*OUT, "properties", "at"), GONE, "201.at: gone"),
        ((*OUT, "properties", "at"), {"type": "string"}, "format changed"),
        ((*OUT, "properties", "id"), {"type": "number"}, "201.id: the type changed"),
        ((*OUT, "properties", "id"), {"anyOf": [{"type": "integer"}, {"type": "null"}]}, "the type changed"),
        ((*ITEM, "properties", "status"), GONE, "201.items[].status: gone"),
        ((*ITEM, "properties", "status", "enum"), ["a", "b", "c"], "allowed values changed"),
    ],
)
def test_each_kind_of_break_is_caught(keys, value, message):
    (found,) = breaks(API, changed(keys, value))
    assert message in found


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        (("paths", "/new"), API["paths"]["/r"]),
        ((*POST, "description"), "Other words"),
        ((*POST, "responses", "200"), body_of("Out")),
        ((*LIMIT, "schema"), {"type": "number", "maximum": 10}),
        ((*IN, "required"), []),
        ((*IN, "properties", "new"), {"type": "string"}),
        ((*IN, "properties", "sign", "enum"), ["gps-utc", "utc-gps", "auto"]),
        ((*OUT, "required"), ["id", "items", "at"]),
        ((*OUT, "properties", "new"), {"type": "string"}),
        ((*OUT, "properties", "at"), {"type": "string", "format": "date-time"}),
    ],
)
def test_additions_are_no_break(keys, value):
    assert breaks(API, changed(keys, value)) == []
