from fractions import Fraction

import numpy as np
from scipy import stats

from gbdmp.kernel.compiling.jit import entry
from gbdmp.kernel.containers.exact_sum import DIGITS, add_exactly, carried, exact_value
from gbdmp.kernel.sampling.powers import exp, log
from gbdmp.kernel.sampling.streams import exponential, open_stream, uniform
from gbdmp.kernel.tables.layout import REGISTERS


@entry
def first_draws(registers, seed, out):
    for run in range(out.shape[1]):
        open_stream(registers[0], seed, run)
        out[0, run], out[1, run] = exponential(registers[0]), uniform(registers[0])


@entry
def add_all(sums, values):
    for value in values:
        add_exactly(sums, 0, value)


@entry
def take_exp(values):
    for number in range(len(values)):
        values[number] = exp(values[number])


@entry
def take_log(values):
    for number in range(len(values)):
        values[number] = log(values[number])


def with_neighbours(values):
    return np.concatenate([values, np.nextafter(values, -np.inf), np.nextafter(values, np.inf)])


def test_exp_in_line_keeps_its_stated_error():
    between_steps = np.arange(-2000, 2000) * np.log(2) / 512
    x = with_neighbours(np.concatenate([np.linspace(-705, 705, 100_001), between_steps, [-700, 700]]))
    take_exp(found := x.copy())
    assert (np.abs(found / np.exp(x) - 1) <= 1e-15 * (1 + np.abs(x))).all()
    take_exp(ends := np.array([-np.inf, -1e4, 1e4, np.inf, np.nan]))
    np.testing.assert_array_equal(ends, [0, 0, np.inf, np.inf, np.nan])


def test_log_in_line_keeps_its_stated_error():
    x = with_neighbours(np.concatenate([np.geomspace(1e-300, 1e308, 100_001), np.arange(1, 4096) / 1024]))
    take_log(found := x.copy())
    assert (np.abs(found - np.log(x)) <= 1e-15 * (1 + np.abs(np.log(x)))).all()


def draws(seed, runs):
    out = np.empty((2, runs))
    first_draws(np.zeros(1, REGISTERS), np.uint64(seed), out)
    return out


def test_the_ziggurat_is_exponential_down_to_its_tail():
    sample = draws(0, 4_000_000)[0]
    edges = np.append(np.linspace(0, 11, 400), np.inf)
    expected = -np.diff(np.exp(-edges)) * len(sample)
    assert stats.chisquare(np.histogram(sample, edges)[0], expected).pvalue > 1e-3


def test_neighbouring_runs_and_seeds_are_unrelated():
    one, other = draws(1, 1_000_000), draws(2, 1_000_000)
    assert stats.kstest(one[1], "uniform").pvalue > 1e-3
    correlations = np.corrcoef([one[1, 1:], one[1, :-1], one[0, 1:], other[1, 1:], other[1, :-1]])
    assert np.abs(correlations - np.eye(5)).max() < 0.004


def test_sums_are_exact():
    rng = np.random.default_rng(0)
    values = rng.normal(size=2000) * 10.0 ** rng.integers(-300, 300, 2000)
    sums = np.zeros((1, DIGITS), np.int64)
    add_all(sums, values)
    assert exact_value(sums[0]) == exact_value(carried(sums)[0]) == sum(map(Fraction, values))
