"""`--rare` where ways of failing compete, and what it does with its guide's bounds."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from scipy import linalg, sparse

import gbdmp
from benchmarks.hard_models import in_series, latent, random_path, standby, vote, worn
from gbdmp.analyses.simulation.rare import backward, engine
from tests.support.data import close
from tests.support.laws import within
from tests.support.models import independent

COMPETING = {
    "bursts beside a single failure": [latent("a", 0.02, 10, 1e-14), vote("b", 1, 1, 1e-13, 10)],
    "a long order beside a short one": [vote("a", 14, 14, 2e-5, 0), vote("b", 2, 2, 1e-9, 0)],
    "brief beside long": [vote("a", 1, 1, 1e-9, 50), vote("b", 2, 2, 1e-9, 1e-4)],
    "wear beside a spare": [worn("a", 3, 2.5, 1e-5), standby("b", 1e-9, 0.1, 1e-3)],
}


def assert_right(paths, **settings):
    document, truth = in_series(paths)
    result = gbdmp.simulate(gbdmp.load(document), rare=True, runs=8000, confidence=0.999, **settings)
    assert not any("WARNING" in note for note in result.notes)
    for measure, value in truth.items():
        assert within(result.estimate(measure), value), measure
        assert result.estimate(measure).precision < 0.5, measure


@pytest.mark.parametrize("max_states", [1, None])
@pytest.mark.parametrize("name", COMPETING)
def test_every_measure_is_steered_for(name, max_states):
    assert_right(COMPETING[name], max_states=max_states)


@pytest.mark.parametrize("seed", range(4))
def test_random_paths_with_a_guide_cut_short(seed):
    random = Random(seed)
    assert_right([random_path(random, f"p{n}", 1e-9) for n in range(3)], max_states=3)


def test_an_early_time_is_steered_for():
    """The single failure rules at 10, and is a millionth of the whole at the horizon."""
    document, _ = in_series([vote("a", 5, 5, 1e-5, 0), vote("b", 1, 1, 1e-15, 0)])
    result = gbdmp.simulate(gbdmp.load(document), rare=True, times=[10, 8760], runs=10_000, max_states=1)
    assert result.unreliability.value[0] == close(1e-14 + 1e-20, 0.1)


def test_it_says_when_the_guide_was_cut_short():
    model = independent([(1e-5, 0.1)] * 4)
    short, whole = (gbdmp.simulate(model, rare=True, runs=5000, max_states=n).notes for n in (2, None))
    assert ("cut short at 2 states" in short[0], whole) == (True, ())


def test_a_sample_that_contradicts_the_bounds_gives_way_to_them(monkeypatch):
    """With no steering at all, the long outage is never seen."""
    build = engine.RareEngine.build
    monkeypatch.setattr(engine.RareEngine, "build", lambda *given: replace(build(*given), scale=0.0))
    document, truth = in_series([vote("a", 1, 1, 0.001, 1e4), vote("b", 1, 1, 1e-9, 0)])
    result = gbdmp.simulate(gbdmp.load(document), rare=True, runs=2000)
    assert "WARNING: the histories contradict" in result.notes[0]
    assert all(within(result.estimate(measure), value) for measure, value in truth.items())


def test_no_interval_misses_the_bounds_even_by_chance():
    model = independent([(1e-6, 0.1)] * 2)
    solution, result = gbdmp.solve(model), gbdmp.simulate(model, rare=True, runs=3000, confidence=0.2)
    assert result.notes == ()
    for curve in ("unavailability", "unreliability"):
        exact, found = getattr(solution, curve).value, getattr(result, curve)
        assert np.all((found.low <= exact * (1 + 1e-5)) & (exact * (1 - 1e-5) <= found.high))


@pytest.mark.parametrize(("size", "speed", "error"), [(20, 1e4, 1e-6), (200, 1, 1e-6), (200, 1e4, 0.05)])
def test_the_three_backward_methods(size, speed, error):
    random = np.random.default_rng(0)
    rates = speed * random.random((size, size)) * (random.random((size, size)) < 0.1) * (1 - np.eye(size))
    ending, rewards, values = 0.1 * random.random(size), random.random((size, 1)), random.random((size, 1))
    generator = np.block([[rates - np.diag(rates.sum(axis=1) + ending), rewards], [np.zeros((1, size + 1))]])
    expected = linalg.expm(generator)[:size] @ np.vstack([values, [1]])
    found = backward.Backward(sparse.csr_array(rates), ending, rewards).earlier(values, 1.0)
    assert found == close(expected, error)
