import numpy as np
import pytest
from scipy import linalg, sparse

from gbdmp.analyses.markov.production.carriers import BySquaring, ByUniformisation, Problem, Usage
from gbdmp.analyses.markov.rewards import RewardChain
from tests.support.data import close


def problem_of(rates, law, horizon, decays=(0.0,), classes=1):
    chain = RewardChain(sparse.csr_array(rates), law, np.zeros((0, len(law))))
    return Problem(chain, horizon, decays, np.arange(len(law)) % classes)


@pytest.mark.parametrize("method", [ByUniformisation, BySquaring])
@pytest.mark.parametrize(("span", "pieces"), [(1e-4, 1), (0.3, 7), (2.0, 64), (500.0, 1)])
@pytest.mark.parametrize("size", [6, 110])
def test_each_method_against_the_matrix_exponential(method, span, pieces, size):
    rng = np.random.default_rng(size)
    rates = rng.random((size, size)) ** 4 * (1 - np.eye(size)) * 5 / size
    law, weights = rng.dirichlet(np.ones(size)), rng.random((2, pieces, 3))
    problem = problem_of(rates, law, span * pieces, (0.0, 0.01), 3)
    carrier = method(problem, Usage(span, 2 * pieces, 1))
    assert carrier.parts == 1 and carrier.most >= pieces
    crossing = carrier.cross(law, weights, lambda seconds: None)
    for decay, found in zip(problem.decays, crossing.sums, strict=True):
        killed = rates - np.diag(rates.sum(axis=1) + decay)
        both = linalg.expm(np.block([[killed, np.eye(size)], [np.zeros((size, 2 * size))]]) * span)
        now, sums = law, 0
        for piece in range(pieces):
            sums += weights[:, piece, problem.classes] * (now @ both[:size, size:])
            now = now @ both[:size, :size]
        assert found == close(sums, 1e-7)
        assert crossing.end * np.exp(-decay * span * pieces) == close(now, 1e-7)


@pytest.mark.parametrize(("drift", "is_at_rest"), [(0, True), (1e-9, False)])
def test_a_slow_drift_is_not_taken_for_rest(drift, is_at_rest):
    problem = problem_of([[0, 1, drift], [1, 0, 0], [0, 0, 0.0]], law := np.array([0.25, 0.25, 0.5]), 1e6)
    crossing = ByUniformisation(problem, Usage(1000.0, 1, 1)).cross(
        law, np.ones((1, 1, 1)), lambda seconds: None
    )
    assert crossing.is_at_rest == is_at_rest
    assert crossing.end[2] - 0.5 == pytest.approx(0.25 * drift * 1000, abs=1e-12)
