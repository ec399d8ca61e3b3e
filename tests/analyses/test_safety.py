import math

import pytest

import gbdmp
from gbdmp.analyses.safety import pfd_of
from gbdmp.results.estimates import Estimate


def valve(rate):
    unit = {"failure_rate": rate, "hidden": 1, "time_to_repair": 0, "test": {"every": 100}}
    return gbdmp.load({"horizon": 400, "components": {"V": unit}})


@pytest.mark.parametrize(
    ("average", "sil"),
    [(0.1, 0), (0.099, 1), (1e-2, 1), (1e-3, 2), (9.9e-4, 3), (1e-4, 3), (5e-5, 4), (1e-9, 4)],
)
def test_the_bands_of_low_demand_mode(average, sil):
    pfd = pfd_of(Estimate.exactly(average))
    assert (pfd.sil, pfd.sil_at_best) == (sil, sil)


def test_no_band_is_given_beyond_what_the_limits_support():
    assert (pfd_of(Estimate(9e-4, 8e-4, 1.1e-3)).sil, pfd_of(Estimate(9e-4, 8e-4, None)).sil) == (2, None)
    assert pfd_of(Estimate(5e-4, 4e-4, 6e-4), is_trusted=False).sil is None
    never_down = gbdmp.simulate(valve(1e-12), runs=100)
    assert never_down.pfd.sil in (1, None)
    assert "would give SIL" not in repr(never_down)


def test_both_commands_name_pfdavg_its_peak_and_its_band():
    simulated, solved = gbdmp.simulate(valve(1e-4), runs=20_000, confidence=0.999), gbdmp.solve(valve(1e-4))
    assert simulated.pfd.peak.low < -math.expm1(-0.01) < simulated.pfd.peak.high
    for result in (simulated, solved):
        assert all(words in repr(result) for words in ("(PFDavg)", "peak PFD", "would give SIL 2"))
        assert result.to_dict()["pfd"]["average"] == result.to_dict()["mean_unavailability"]
