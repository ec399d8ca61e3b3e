"""Availability and times as tables show them."""

import math

import pytest

import gbdmp
from gbdmp import Estimate
from gbdmp.views.pages.quantities import as_availability, as_time

PUMP = {"horizon": "1 year", "components": {"pump": {"mttf": "99990 s", "mttr": "10 s"}}}


@pytest.mark.parametrize(
    ("unavailability", "value", "interval"),
    [
        (Estimate.exactly(1.23456e-4), "99.98765%", "99.98765%"),
        (Estimate.exactly(1e-20), "over 99.999999999999%", "over 99.999999999999%"),
        (Estimate(0.01234, 0.0101, 0.0148), "98.8%", "98.5% to 99.0%"),
        (Estimate(3e-5, 1e-6, 4e-4), "99.997%", "99.960% to 100.000%"),
        (Estimate(0, 0, 3.7e-6), "100%", "99.9996% to 100%"),
        (Estimate(math.nan, 0.01, 0.5), "-", "50% to 99%"),
    ],
)
def test_a_percentage_has_the_digits_that_hold(unavailability, value, interval):
    assert as_availability(unavailability)[:2] == (value, interval)


def test_a_time_and_its_interval_share_a_unit():
    assert as_time(Estimate(0.5, 0.45, 0.55), "h")[:2] == ("30.0 min", "27.0 to 33.0 min")
    assert as_time(Estimate(math.nan, 17520, None), "h")[:2] == ("-", "2.000 years or more")
    assert [as_time(Estimate.exactly(0.5), unit).value for unit in ("", "cycles")] == [
        "0.500000",
        "0.5 cycles",
    ]


def test_the_table_speaks_in_the_users_terms_and_json_in_the_models_unit():
    result = gbdmp.solve(PUMP)
    table = " ".join(repr(result).split())
    assert "steady availability 99.99000% downtime per year 52.6 min" in table
    assert "mean down time 10 s" in table and result.to_dict()["mdt"]["value"] == pytest.approx(10 / 3600)
    assert result.to_dict()["mean_availability"]["value"] == 1 - result.mean_unavailability.value


def test_cycles_make_no_year():
    model = {"time_unit": "cycles", "horizon": 9, "components": {"a": {"mttf": 9, "mttr": 1}}}
    assert "per year" not in repr(gbdmp.solve(model))


def test_the_precision_of_an_availability_is_that_of_its_downtime():
    result = gbdmp.simulate(PUMP, horizon=1, measure="mean_availability", precision=0.05)
    assert result.mean_unavailability.precision <= 0.05 and result.runs > 10_000


def test_static_says_reliability_only_where_nothing_is_repaired():
    def words(pump):
        result = gbdmp.static({"horizon": 1, "components": {"pump": pump}})
        return result.reliability, result.availability

    assert words({"mttf": 1}) == (pytest.approx(math.exp(-1)), None)
    assert words({"mttf": 1, "mttr": 1}) == (None, pytest.approx((1 + math.exp(-2)) / 2))
    assert words({"probability": 0.5}) == (None, None)


def test_a_sweep_shows_its_parameters_as_they_were_written():
    model = {
        "horizon": "1 year",
        "parameters": {"lam": "120 FIT", "repair": "10 s", "q": "2%"},
        "components": {"pump": {"failure_rate": "lam", "mttr": "repair", "probability": "q"}},
    }
    grid = gbdmp.sweep(model, {"lam": ["2/year"], "repair": "1 day:2 days:2", "q": "1%"})
    assert [line.split()[:4] for line in str(grid).splitlines()[-2:]] == [
        ["2/year", "24", "h", "1%"],
        ["2/year", "48", "h", "1%"],
    ]
    assert grid.results[1].parameters == {"lam": 2 / 8760, "repair": 48, "q": 0.01}
    ranking = str(gbdmp.sweep(model, sensitivity=True))
    assert all(value in ranking for value in model["parameters"].values())
