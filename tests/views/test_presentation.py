import json
import math
import pickle

import pytest

import gbdmp
from gbdmp.views.pages.numbers import interval_of, number, precision_of
from gbdmp.views.plots.figures import image_of
from tests.support.data import scenario

HOSTILE = r"<img src=x> $\nosuch$ é"


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [(0.00118081, 3, "1.18e-3"), (4589.698, 6, "4,589.70"), (0.99999, 3, "1.00"), (math.inf, 3, "infinite")],
)
def test_numbers(value, digits, text):
    assert number(value, digits) == text


def test_intervals_are_rounded_outwards():
    assert interval_of(gbdmp.Estimate(0.5, 0.4509, 0.5491)) == "0.450 to 0.550"


@pytest.mark.parametrize(
    ("low", "high", "text"), [(0.9, 1.1, "±10%"), (1, 1.14, "+14%"), (0.95, 1.3, "-5% +30%")]
)
def test_a_lopsided_interval_gets_no_plus_or_minus(low, high, text):
    assert precision_of(gbdmp.Estimate(1, low, high)) == text


def test_a_plot_has_labels_a_band_and_the_exact_curve_on_top():
    result = gbdmp.validate(scenario("standby_latest"), runs=5000)
    ax = result.plot(measure="unreliability")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time (h)", "Unreliability")
    assert [text.get_text() for text in ax.get_legend().texts][1:] == ["95% interval", "exact"]
    assert list(ax.lines[-1].get_ydata()) == list(result.solution.unreliability.value)
    assert result.simulation.plot(ax) is ax


def test_a_frame_is_indexed_by_time():
    result = gbdmp.solve(scenario("standby_latest"), times=[20, 200])
    assert result.to_frame().loc[200, "unreliability_high"] == result.unreliability.value[1]


def test_users_text_stays_text():
    model = gbdmp.load(
        {"name": HOSTILE, "time_unit": HOSTILE, "horizon": 1, "components": {HOSTILE: {"mttf": 1}}}
    )
    result = gbdmp.simulate(model, runs=100)
    for page in (model._repr_html_(), result._repr_html_(), image_of(result, "svg").decode()):
        assert "<img" not in page
        assert "&lt;img" in page


def test_every_kind_of_result_can_be_pickled_shown_and_written_as_json():
    model = scenario("standby_latest")
    for result in (
        gbdmp.check(model, explore=True),
        gbdmp.validate(model, runs=2000),
        gbdmp.replay(model, events="fail C, fail A"),
        gbdmp.sequences(model),
        gbdmp.compare([model, scenario("standby_earliest")]),
        gbdmp.sweep(model, sensitivity=True),
        gbdmp.static(model, max_order=1, path_sets=True, importance=True, frequency=True),
    ):
        again = pickle.loads(pickle.dumps(result))
        assert (again, again._repr_html_()) == (result, result._repr_html_())
        assert json.loads(json.dumps(again.to_dict(), allow_nan=False)) == result.to_dict()
