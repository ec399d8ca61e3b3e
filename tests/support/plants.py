"""The models that use maintenance, and a check that nothing of their lowering shows."""

import re
from pathlib import Path

import gbdmp
from gbdmp.model.lowering.assembly import core_of
from tests.support.data import SCENARIOS

PLANTS = [
    *sorted((Path(__file__).parents[1] / "data/maintenance").glob("*.yaml")),
    *(SCENARIOS / f"{name}.yaml" for name in ("data_centre", "maintained_pumps", "safety_function")),
]
_LOWERED = re.compile(
    r"\b(S|F1|W|F2), (failing|hidden \d|latent \d|waiting for a |the crew is|interrupted|(task|test) \d)"
    r"|\b(ready|running|over) ->|-> (ready|running|over|\d+)\b|unless of|\btimed\)|failed\(stops_when\)"
)


def plant(name):
    return gbdmp.load(next(path for path in PLANTS if path.stem == name))


def assert_in_users_words(model, text):
    assert not (found := _LOWERED.search(text)), text[max(0, found.start() - 80) : found.end() + 80]
    assert not [name for name in core_of(model).helpers if re.search(rf"\b{name}\b", text)]
