"""Reports, studies, checkpoints and pickles of models with maintenance."""

import math
import pickle

import pytest

import gbdmp
from tests.support.data import digits, scenario
from tests.support.plants import assert_in_users_words

LAM, MU = 0.1, 1.0
PAIR = {
    "horizon": 100,
    "parameters": {"fitters": 1, "lam": LAM},
    "crews": {"team": {"size": "fitters"}},
    "components": {"P": {"count": 2, "failure_rate": "lam", "repair_rate": MU, "crew": "team"}},
    "gates": {"both": {"and": ["P"]}},
}


def unit(**keys):
    return {"horizon": 1000, "parameters": {"interval": 100}, "components": {"A": keys}}


def values(study):
    return [result.estimate(study.measure).value for result in study.results]


def test_a_sweep_of_a_crews_size_is_solved():
    ratio = LAM / MU
    study = gbdmp.sweep(PAIR, {"fitters": "1,2"}, measure="steady_unavailability")
    assert values(study) == pytest.approx(
        [2 * ratio**2 / (1 + 2 * ratio + 2 * ratio**2), (ratio / (1 + ratio)) ** 2]
    )


def test_a_sweep_of_a_stocks_count_is_simulated():
    """Each part buys 9 h of service, after a repair of 1 h."""
    model = unit(time_to_failure=9, time_to_repair=1, part="seals")
    model |= {"horizon": 50, "parameters": {"spares": 0}, "stocks": {"seals": {"count": "spares"}}}
    study = gbdmp.sweep(model, {"spares": "0:3:4"}, runs=2)
    assert values(study) == pytest.approx([1 - 9 * (spares + 1) / 50 for spares in range(4)])


def test_a_count_has_no_elasticity():
    elasticities = gbdmp.sweep(PAIR, sensitivity=True, measure="steady_unavailability").elasticities
    ratio = LAM / MU
    assert elasticities["fitters"] is None
    assert elasticities["lam"].value == pytest.approx(
        2 - (2 * ratio + 4 * ratio**2) / (1 + 2 * ratio + 2 * ratio**2), 1e-5
    )


def test_designs_with_maintenance_share_their_random_numbers():
    model = scenario("maintained_pumps")
    designs = [model, model.with_parameters(), model.with_parameters(seals=0)]
    _, same, without_seals = gbdmp.compare(designs, runs=2000).differences
    assert same["mean_unavailability"].value == 0 and without_seals["mean_unavailability"].low > 0


@pytest.mark.parametrize("name", ["data_centre", "maintained_pumps"])
def test_the_details_keep_their_digits_on_any_workers_and_through_a_checkpoint(name, tmp_path):
    model, options = scenario(name), {"details": True, "seed": 3}
    whole = gbdmp.simulate(model, runs=1500, workers=1, **options)
    assert digits(
        gbdmp.simulate(pickle.loads(pickle.dumps(model)), runs=1500, workers=3, **options)
    ) == digits(whole)
    gbdmp.simulate(model, runs=700, checkpoint=tmp_path / "saved", **options)
    assert digits(gbdmp.simulate(model, runs=1500, checkpoint=tmp_path / "saved", **options)) == digits(whole)
    assert digits(pickle.loads(pickle.dumps(whole))) == digits(whole) and whole.crews


@pytest.mark.parametrize(
    ("parameters", "details", "other"),
    [({"fitters": 2}, True, "model"), ({"seals": 3}, True, "model"), ({}, False, "choice of --details")],
)
def test_a_checkpoint_of_other_maintenance_is_refused(parameters, details, other, tmp_path):
    model, options = scenario("maintained_pumps"), {"runs": 10, "checkpoint": tmp_path / "saved"}
    gbdmp.simulate(model, details=True, **options)
    with pytest.raises(gbdmp.ModelError, match=f"another {other}"):
        gbdmp.simulate(model.with_parameters(parameters), details=details, **options)


def test_a_report_shows_the_details_and_does_not_lead_with_what_is_ruled_out(tmp_path):
    model = scenario("data_centre")
    report = gbdmp.report(model, runs=500, max_length=3)
    report.save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "share of downtime" in page and "utilisation" in page
    assert page.index("fuel strikes on demand") < page.index(">ruled out<")
    assert_in_users_words(model, page)
    assert pickle.loads(pickle.dumps(report)).cuts == report.cuts


def test_a_stop_that_crosses_the_horizon_does_not_swamp_an_elasticity():
    """With 10% more there are 9 stops, and with 10% less 10. So it is with 0.1%, which would give -53."""
    model = unit(maintenance={"every": "interval", "takes": {"law": "exponential", "mean": 1}})
    study = gbdmp.sweep(model, sensitivity=True)
    assert study.results[0].method == "exact"
    assert study.elasticities["interval"].value == pytest.approx(math.log(0.9) / math.log(1.1**2), 1e-3)
    assert gbdmp.sweep(model, sensitivity=True, measure="unavailability", times=[901, 1000]).elasticities == {
        "interval": None
    }


def test_a_sweep_of_a_tests_interval_is_solved():
    model = unit(failure_rate=1e-3, hidden=1, time_to_repair=0, test={"every": "interval"})
    study = gbdmp.sweep(model, {"interval": "100,250"})
    assert values(study) == pytest.approx([1 + math.expm1(-x) / x for x in (0.1, 0.25)], 1e-6)


@pytest.mark.parametrize(
    ("method", "options", "kind"),
    [("auto", {}, gbdmp.Solution), ("validate", {"runs": 2000}, gbdmp.Validation)],
)
def test_a_report_solves_what_is_markovian(method, options, kind):
    report = gbdmp.report(PAIR, method=method, **options)
    assert isinstance(report.measures, kind) and len(report.cuts.sequences) == 2
    assert ("utilisation" in str(report.measures)) == (method == "validate")
