"""Python as people use it: paths and dicts for models, and NumPy's and pandas' values for arguments."""

import numpy as np
import pandas as pd
import pytest
import simpy

import gbdmp
from tests.support.data import SCENARIOS

MODEL = {"horizon": 10, "parameters": {"lam": 0.1}, "components": {"a": {"failure_rate": "lam", "mttr": 1}}}
CALLS = {
    "solve": lambda m: gbdmp.solve(m).failures,
    "simulate": lambda m: gbdmp.simulate(m, runs=50).failures,
    "validate": lambda m: gbdmp.validate(m, runs=50).simulation.failures,
    "static": lambda m: gbdmp.static(m).probability,
    "sequences": lambda m: gbdmp.sequences(m, max_length=2).counts,
    "compare": lambda m: gbdmp.compare([m, m]).results[1].failures,
    "sweep": lambda m: gbdmp.sweep(m, {"lam": [1e-3]}).results[0].failures,
    "check": lambda m: gbdmp.check(m).components,
    "report": lambda m: gbdmp.report(m, max_length=1).measures.failures,
    "draw": lambda m: gbdmp.draw(m).to_svg(),
    "export": lambda m: gbdmp.export(m, "jani"),
    "replay": lambda m: gbdmp.replay(m, seed=1, run=1).steps,
    "markov_chain": lambda m: list(gbdmp.markov_chain(m).labels),
    "Stepper": lambda m: gbdmp.Stepper(m).start(),
    "SimPySystem": lambda m: gbdmp.SimPySystem(simpy.Environment(), m, seed=np.int64(1)).down,
}


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("source", [MODEL, SCENARIOS / "standby_latest.yaml"], ids=["dict", "path"])
def test_a_path_or_a_dict_is_a_model(name, source):
    assert CALLS[name](source) == CALLS[name](gbdmp.load(source))


def test_the_warnings_of_a_model_that_the_caller_never_sees_are_logged(caplog):
    gbdmp.solve(MODEL | {"parameters": {"lam": 0.1, "idle": 1}})
    assert "idle" in caplog.text


@pytest.mark.parametrize(
    "values", [range(1, 3), np.array([1, 2], np.float32), pd.Series([1, 2], [7, 8]), pd.DataFrame([1, 2])]
)
def test_any_sequence_is_a_list(values):
    assert gbdmp.solve(MODEL, times=values).times == (1, 2)
    assert [r.parameters["lam"] for r in gbdmp.sweep(MODEL, {"lam": values}).results] == [1, 2]


def test_numpys_numbers_are_numbers():
    result = gbdmp.simulate(MODEL, runs=np.float32(50), seed=np.array(3), horizon=np.int8(5))
    assert result.failures == gbdmp.simulate(MODEL, runs=50, seed=3, horizon=5).failures


def test_a_copy_with_other_parameters():
    model, expected = gbdmp.load(MODEL), gbdmp.load(MODEL, {"lam": 0.5})
    assert (
        model.with_parameters(lam=np.array(0.5)) == model.with_parameters(pd.Series({"lam": 0.5})) == expected
    )
    assert model.parameters["lam"] == 0.1
    with pytest.raises(gbdmp.ModelError, match="did you mean 'lam'"):
        model.with_parameters(lamb=1)


def test_an_estimate_stands_for_its_value():
    estimate = gbdmp.Estimate(0.123456, 0.1, 0.2)
    assert (float(estimate), f"{estimate:.3g}", f"{estimate}") == (0.123456, "0.123", repr(estimate))
