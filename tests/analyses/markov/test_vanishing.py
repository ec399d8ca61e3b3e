import math

import numpy as np
import pytest
from scipy import sparse

import gbdmp
from gbdmp.analyses.markov.vanishing import Folding
from tests.support.data import close
from tests.support.models import one_process

AT_ONCE = {"law": "fixed", "value": 0}


def test_a_repair_that_takes_no_time_still_follows_a_failure():
    model = gbdmp.load({"horizon": 50, "components": {"A": {"failure_rate": 0.01, "time_to_repair": 0}}})
    result = gbdmp.solve(model, details=True)
    assert (result.mean_unavailability.value, result.steady_unavailability.value, result.mdt.value) == (
        0,
        0,
        0,
    )
    assert (result.failures.value, result.components["A"].failures.value) == close((0.5, 0.5))
    assert result.unreliability[-1].value == close(-math.expm1(-0.5))
    assert (result.mttf.value, result.mut.value) == close((100, 100))
    assert list(gbdmp.markov_chain(model).labels) == [{"A": "W"}]


def test_each_passage_through_a_down_state_counts():
    moves = {"a -> B": 0.1, "B -> c": AT_ONCE, "c -> D": AT_ONCE, "D -> E": AT_ONCE, "E -> f": 0.5}
    model = one_process(list("aBcDEf"), list("BDE"), moves | {"f -> a": AT_ONCE})
    result = gbdmp.solve(model)
    assert (result.mttf.value, result.mut.value, result.mdt.value) == close((10, 10 / 2, 2 / 2))
    assert result.steady_unavailability.value == close(2 / 12)


def test_a_start_that_passes_through_a_down_state_is_unreliable_but_no_failure():
    model = one_process(list("aBc"), ["B"], {"a -> B": AT_ONCE, "B -> c": AT_ONCE})
    result = gbdmp.solve(model, details=True)
    assert (result.unreliability[0].value, result.unavailability[0].value, result.mttf.value) == (1, 0, 0)
    assert (result.failures.value, result.components["c"].failures.value) == (0, 0)


@pytest.mark.parametrize("leaving", [0.5, 1e-3])
def test_a_loop_that_is_left_by_chance(leaving):
    """State 0 leads to 1. From there the down state 2 leads back to 1, and 3 is the way out."""
    chances = sparse.csr_array(np.array([[0, 0, 1 - leaving, leaving], [0, 1, 0, 0]]))
    folding = Folding(chances, np.array([1, 2]), np.arange(4) == 2)
    steps = folding.steps(sparse.csr_array(np.eye(4)[1:2]), np.ones(1, bool))
    assert steps.failures == close([1 / leaving - 1], 1e-10)
    assert steps.reached.toarray()[0] == close([0, 1], 1e-14)
    assert steps.until_down.toarray()[0] == close([0, leaving, 1 - leaving], 1e-14)


def test_a_loop_of_zero_delays_is_an_error():
    model = one_process(list("abc"), ["c"], {"a -> b": 1e-9, "b -> c": AT_ONCE, "c -> b": AT_ONCE})
    with pytest.raises(gbdmp.ModelError, match=r"loop of zero delays of c$"):
        gbdmp.solve(model)


def test_a_tree_that_is_never_repaired_is_neither_merged_nor_split_with_a_time_of_0():
    process = {"states": list("abc"), "failed": ["c"], "transitions": {"a -> b": 0.01, "b -> c": AT_ONCE}}
    document = {"horizon": 50, "processes": {"p": process}, "gates": {"top": {"and": ["A"]}}}
    model = gbdmp.load(document | {"components": {"A": {"process": "p", "count": 3}}})
    assert gbdmp.solve(model).unreliability[-1].value == close(-(math.expm1(-0.5) ** 3))


def test_a_sequence_gate_still_blocks_beside_a_time_of_0():
    components = {"A": {"failure_rate": 0.1}, "B": {"failure_rate": 0.2}}
    components["Z"] = {"failure_rate": 1, "time_to_repair": 0}
    document = {"horizon": 5, "top": "B", "components": components, "gates": {"order": {"seq": ["A", "B"]}}}
    result = gbdmp.solve(gbdmp.load(document), details=True)
    assert result.mttf.value == close(10 + 5)
    assert result.components["B"].failures.value == close(math.expm1(-0.5) ** 2)
