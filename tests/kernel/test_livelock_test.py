"""A state counts as seen before only if its key is the same, whatever the hash says."""

import numpy as np
import pytest

import gbdmp
from gbdmp.kernel.state_space.space import StateSpace
from gbdmp.kernel.tables.builder import build_tables
from gbdmp.kernel.tables.layout import NONE
from gbdmp.model.conditions import Failed
from tests.support.models import FLIPPING


def counter(steps, last):
    """Once A has failed, a machine goes through so many states in one settling, and then to `last`."""
    moves = [{f"s{i} -> s{i + 1}": "failed(x)"} for i in range(steps)]
    moves += [] if last is None else [{f"s{steps} -> s{last}": "failed(x)"}]
    states = {f"s{i}": [i % 2] for i in range(steps + 1)}
    return gbdmp.load(
        FLIPPING | {"machines": {"flip": {"inputs": ["x"], "states": states, "transitions": moves}}}
    )


@pytest.mark.parametrize("steps", [3, 63, 64, 65, 200])
@pytest.mark.parametrize("last", [None, 0, 2])
def test_with_a_hash_that_is_always_equal(steps, last):
    tables = build_tables(counter(steps, last), Failed("top"))
    tables.variables["salt"] = 0
    space = StateSpace(tables)
    space.explore(np.array([NONE]))
    space.explore(np.array([0]))
    assert (NONE in space.edges[1]) == (last is not None)
