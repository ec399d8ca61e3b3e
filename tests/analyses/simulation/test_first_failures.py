"""`simulate --measure mttf`."""

import math
from dataclasses import replace

import numpy as np
import pytest

import gbdmp
from gbdmp.analyses.simulation.kernel_engine import KernelEngine
from gbdmp.model.mission import define_mission


def pair(lam=0.01, **more):
    unit = {"failure_rate": lam, "repair_rate": 0.1}
    return {
        "horizon": 100,
        "components": {"a": unit, "b": unit},
        "gates": {"top": {"and": ["a", "b"]}},
    } | more


def mttf_of_pair(lam):
    return (3 * lam + 0.1) / (2 * lam**2)


def holds(estimate, value):
    return estimate.low <= value <= estimate.high


def digits(result):
    return replace(result, seconds=0, notes=())


def first_failures(source, way, runs):
    model = gbdmp.load(source)
    engine = replace(KernelEngine.build(model, define_mission(model), 1, way=way), follows_to_failure=True)
    return engine.new_runner()(range(runs), np.zeros(1, bool)).first_failures


@pytest.mark.parametrize("way", ["cached", "incremental", "timed"])
def test_every_way_of_stepping(way):
    found = first_failures(pair(), way, 50_000).mttf(1e-3)
    assert holds(found, mttf_of_pair(0.01)) and found.precision < 0.02


def test_a_law_needs_no_horizon_and_its_intervals_cover():
    model = gbdmp.load(
        {"components": {"a": {"time_to_failure": {"law": "weibull", "shape": 0.5, "scale": 50}}}}
    )
    results = [gbdmp.simulate(model, measure="mttf", runs=500, seed=seed, workers=1) for seed in range(100)]
    assert sum(holds(result.mttf, 100) for result in results) >= 89


def test_the_mission_keeps_its_digits_on_any_workers_and_after_a_checkpoint(tmp_path):
    whole = gbdmp.simulate(pair(), measure="mttf", runs=3000, workers=3)
    assert digits(replace(whole, mttf=None)) == digits(gbdmp.simulate(pair(), runs=3000))
    for runs in (777, 3000):
        resumed = gbdmp.simulate(pair(), measure="mttf", runs=runs, workers=1, checkpoint=tmp_path / "c.json")
    assert digits(resumed) == digits(whole)
    with pytest.raises(gbdmp.ModelError, match="another --measure"):
        gbdmp.simulate(pair(), runs=4000, checkpoint=tmp_path / "c.json")


def test_a_precision_applies_to_it():
    result = gbdmp.simulate(pair(), measure="mttf", precision=0.02)
    assert result.stopped_by == "precision" and 0.015 < result.mttf.precision <= 0.02


def test_past_the_limit_it_is_a_lower_bound(tmp_path):
    for runs in (500, 100_000):
        result = gbdmp.simulate(pair(1e-10), measure="mttf", runs=runs, checkpoint=tmp_path / "c.json")
    assert (result.runs, result.to_dict()["mttf"]["value"], result.mttf.high) == (100_000, None, None)
    assert 1e14 < result.mttf.low < mttf_of_pair(1e-10) and "only a lower bound: 10 of 10" in repr(result)


def test_a_system_that_may_never_fail():
    units = {name: {"failure_rate": 1} for name in "ab"}
    model = {"components": units, "gates": {"top": {"pand": ["a", "b"]}}}
    result = gbdmp.simulate(model, measure="mttf")
    assert (float(result.mttf), result.stopped_by) == (math.inf, "mttf_limit")


@pytest.mark.parametrize("way", ["incremental", "timed"])
def test_events_that_are_always_vetoed_do_not_hang(way):
    units = {"a": {}, "b": {"failure_rate": 1}}
    model = {"horizon": 1, "top": "b", "components": units, "gates": {"order": {"seq": ["a", "b"]}}}
    assert first_failures(model, way, 2).cut_off == 2


@pytest.mark.parametrize("option", [{"rare": True}, {"engine": "simpy"}])
def test_other_methods_refuse_it(option):
    with pytest.raises(gbdmp.ModelError, match="cannot give --measure mttf"):
        gbdmp.simulate(pair(), measure="mttf", **option)


@pytest.mark.parametrize("settings", [{}, {"method": "simulate", "runs": 20_000, "confidence": 0.999}])
def test_as_the_measure_of_a_comparison(settings):
    found = gbdmp.compare([pair(0.01), pair(0.02)], measure="mttf", **settings).differences[1]["mttf"]
    true = mttf_of_pair(0.02) - mttf_of_pair(0.01)
    assert found.significant and found.low - 1e-6 <= true <= found.high + 1e-6


def test_a_design_past_the_limit_does_not_cut_the_others_short():
    found = gbdmp.compare([pair(0.01), pair(1e-10)], measure="mttf", method="simulate", runs=5000)
    assert found.results[0].mttf.precision < 0.03 and found.differences[1]["mttf"].high is None
    assert "or more" in repr(found)


def test_validate_compares_it():
    assert gbdmp.validate(pair(), measure="mttf", runs=5000).agrees
    assert gbdmp.validate(pair(1e-10), measure="mttf", runs=100).agrees is None
