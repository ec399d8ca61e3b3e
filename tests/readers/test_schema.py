"""The JSON Schema takes what the reader takes, and knows the same keys."""

import copy
import json

import pytest
import yaml
from jsonschema import Draft7Validator

import gbdmp
from gbdmp.readers.located_tree import Node
from gbdmp.readers.schema import schema_text
from tests.support.data import ROOT, SCENARIOS

SCHEMA = json.loads(schema_text())
VALIDATOR = Draft7Validator(SCHEMA)
EVERY_KEY = yaml.safe_load((ROOT / "tests/data/every_key.yaml").read_text("utf-8"))
# These cannot be in one model with maintenance.
BDMP_KEYS = {
    "trimming": "maximum",
    "always_relevant": ["a"],
    "always_required": "c",
    "never_required": [],
    "components": {
        "a": {"on_demand": 0.1, "after": ["b"], "waits_for_repair": True},
        "b": {"on_demand": 0.1},
        "c": {"items": 3, "need": 2, "repairers": 1},
        "d": {"phase": "8 h", "in_progress": True},
    },
    "gates": {"top": {"or": ["a", "b", "g"]}, "g": {"then": ["c", "d"], "until_repair_of": "both"}},
    "triggers": ["c -> a", {"d -> b": "inverted"}],
}
MODELS = [*SCENARIOS.glob("*.yaml"), *(ROOT / "tests/data/plant").glob("*.yaml")]


def mappings_in(data, path=()):
    if isinstance(data, dict):
        yield path, data
    for key, value in (
        data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ()
    ):
        yield from mappings_in(value, (*path, key))


def changed(path, change):
    document = inner = copy.deepcopy(EVERY_KEY)
    for key in path:
        inner = inner[key]
    change(inner)
    return document


def complaint(document):
    try:
        gbdmp.load(document)
    except gbdmp.ModelError as error:
        return str(error)
    return ""


def test_the_command_prints_a_valid_schema(run, tmp_path):
    Draft7Validator.check_schema(json.loads(run("schema").stdout))
    assert run("schema", "-o", tmp_path / "s.json").exit_code == 0
    assert json.loads((tmp_path / "s.json").read_text()) == SCHEMA


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.name)
def test_models_and_their_exports_are_valid(path):
    VALIDATOR.validate(yaml.safe_load(path.read_text("utf-8")))
    VALIDATOR.validate(yaml.safe_load(gbdmp.export(gbdmp.load(path), "yaml")))


def test_both_know_the_same_keys(monkeypatch):
    """Each set of keys that the reader allows lies within an object of the schema, and none is left over."""
    allowed, fields = set(), Node.fields
    monkeypatch.setattr(
        Node,
        "fields",
        lambda node, what, keys, problems: (allowed.add(frozenset(keys)), fields(node, what, keys, problems))[
            1
        ],
    )
    gbdmp.load(EVERY_KEY)
    VALIDATOR.validate(EVERY_KEY)
    objects = [
        set(each["properties"])
        for _, each in mappings_in(SCHEMA)
        if each.get("additionalProperties") is False
    ]
    assert [keys for keys in allowed if not any(keys <= known for known in objects)] == []
    for known in objects:
        assert known - {"clock", "when", "restart"} <= set().union(
            *(keys for keys in allowed if keys <= known | {"law", "mean"})
        )


def test_both_take_the_keys_of_a_bdmp():
    assert not complaint(BDMP_KEYS)
    VALIDATOR.validate(BDMP_KEYS)


def test_an_unknown_key_is_refused_by_both():
    refused = 0
    for path, _ in mappings_in(EVERY_KEY):
        document = changed(path, lambda mapping: mapping.update(misspelt=1))
        if "unknown key 'misspelt'" in complaint(document):
            refused += 1
            assert not VALIDATOR.is_valid(document), path
    assert refused == 56  # the model, its demand and storage, its 37 parts, 3 tasks and tests, and 13 timings


def test_the_schema_needs_no_key_that_the_reader_does_not():
    for path, mapping in mappings_in(EVERY_KEY):
        for key in mapping:
            document = changed(path, lambda mapping, key=key: mapping.pop(key))
            assert complaint(document) or VALIDATOR.is_valid(document), (path, key)


@pytest.mark.parametrize(
    "part",
    [
        {"components": {"a": {"time_to_failure": {"law": "weibull", "shape": 2}}}},
        {"components": {"a": {"time_to_failure": {"law": "weibull", "shape": 2, "scale": 1, "mean": 1}}}},
        {"components": {"a": {"time_to_failure": {"law": "rayleigh"}}}},
        {"components": {"a": {"mttf": [1]}}},
        {"gates": {"g": {"need": 1}}},
        {"gates": {"g": {"or": "a"}}},
        {"switches": {"s": {"strategy": "soonest", "units": ["a"]}}},
    ],
)
def test_both_refuse(part):
    document = {"components": {"a": {}}} | part
    assert complaint(document)
    assert not VALIDATOR.is_valid(document)
