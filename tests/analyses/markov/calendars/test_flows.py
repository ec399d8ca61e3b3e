import numpy as np
import pytest
from scipy import linalg, sparse

from gbdmp.analyses.markov.calendars.flows import Doubling, Stepwise
from gbdmp.analyses.markov.rewards import RewardChain
from gbdmp.common.progress import silent
from tests.support.data import close


@pytest.mark.parametrize("method", [Stepwise, Doubling])
@pytest.mark.parametrize("spans", [[1e-4], [0.3, 2.0, 17.5], [4.0] * 50, [3000.0]])
@pytest.mark.parametrize("size", [6, 110])
def test_each_method_against_the_matrix_exponential(method, spans, size):
    rng = np.random.default_rng(size)
    rates = rng.random((size, size)) ** 4 * (1 - np.eye(size)) * 5 / size
    law, reward = rng.dirichlet(np.ones(size)), rng.random(size)
    flow = method(RewardChain(sparse.csr_array(rates), law, reward[None]), np.array(spans), silent)
    generator, span = rates - np.diag(rates.sum(axis=1)), spans[-1]
    both = linalg.expm(np.block([[generator, np.eye(size)], [np.zeros((size, 2 * size))]]) * span)
    passage = flow.cross(law, span)
    assert passage.end == close(law @ both[:size, :size], 1e-7)
    assert passage.stays == close(law @ both[:size, size:], 1e-7)
    times = flow.grid[:-1:40]
    expected = [law @ linalg.expm(generator * time) @ reward for time in times]
    assert passage.curve(times) == close(expected, 1e-7)
    assert passage.on_grid(len(flow.grid) - 1)[::40] == close(expected, 1e-7)


def test_a_slow_drift_is_not_taken_for_a_settled_law():
    rates = sparse.csr_array(np.array([[0, 1, 1e-9], [1, 0, 0], [0, 0, 0.0]]))
    law = np.array([0.25, 0.25, 0.5])
    passage = Stepwise(RewardChain(rates, law, law[None]), np.array([4000.0]), silent).cross(law, 4000.0)
    assert passage.end[2] - 0.5 == close(0.25 * 1e-9 * 4000, 1e-4)
