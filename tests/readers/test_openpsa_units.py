"""Units and histograms in Open-PSA files, against closed forms."""

import math

import pytest

import gbdmp
from tests.support.data import close

TIME, YEARS = "<system-mission-time/>", '<system-mission-time unit="years"/>'
PARAMETERS = {
    "yearly": ("years-1", 0.02),
    "hourly": ("hours-1", 1e-5),
    "fits": ("FIT", 50),
    "spelled": ("per year", 0.02),
    "two_years": ("years", 2),
    "month": ("hours", 730),
    "chance": ("demands", 0.01),
    "daily": ("days-1", 0.001),
}


def op(tag, *arguments):
    def written(each):
        if each in PARAMETERS:
            return f'<parameter name="{each}"/>'
        return each if isinstance(each, str) else f'<float value="{each}"/>'

    return f"<{tag}>{''.join(map(written, arguments))}</{tag}>"


def defined(unit, expression, name="p"):
    return f'<define-parameter name="{name}" unit="{unit}">{expression}</define-parameter>'


P = '<parameter name="p"/>'


@pytest.fixture
def load(write):
    def load(expression, more=""):
        for name, (unit, value) in PARAMETERS.items():
            if f'"{name}"' in expression + more:
                more += defined(unit, f'<float value="{value}"/>', name)
        text = (
            '<opsa-mef><define-gate name="top"><basic-event name="A"/></define-gate>'
            f'<define-basic-event name="A">{expression}</define-basic-event>{more}</opsa-mef>'
        )
        return gbdmp.load(write(text, "t.xml"))

    return load


@pytest.mark.parametrize(
    ("expression", "more", "hazard", "warning"),
    [
        (op("exponential", "yearly", TIME), "", 0.02, None),
        (op("exponential", "spelled", TIME), "", 0.02, None),
        (op("exponential", "yearly", YEARS), "", 0.02, None),
        (op("exponential", "hourly", YEARS), "", 0.0876, None),
        (op("exponential", "yearly", "two_years"), "", 0.04, None),
        (op("exponential", "hourly", "two_years"), "", 0.1752, None),
        (op("exponential", "yearly", "month"), "", 0.02 / 12, None),
        (op("exponential", "fits", 1000), "", 5e-5, None),
        (op("exponential", "chance", 3), "", 0.03, None),
        (op("exponential", '<float value="50" unit="fit"/>', TIME), "", 4.38e-4, None),
        (op("exponential", op("mul", 3, "yearly"), TIME), "", 0.06, None),
        (op("exponential", op("div", 1, "two_years"), TIME), "", 0.5, None),
        (op("exponential", op("pow", "two_years", -1), TIME), "", 0.5, None),
        (op("exponential", op("add", "yearly", "hourly", "fits"), TIME), "", 0.108038, None),
        (
            op("exponential", op("ite", op("lt", "month", "two_years"), "yearly", "fits"), TIME),
            "",
            0.02,
            None,
        ),
        (op("sub", 1, op("exp", op("neg", op("mul", "yearly", TIME)))), "", 0.02, None),
        (op("sub", 1, op("exp", op("neg", op("pow", op("div", TIME, "two_years"), 2)))), "", 0.25, None),
        (op("Weibull", "two_years", 2, 0, TIME), "", 0.25, None),
        (op("GLM", 0, "yearly", 0, TIME), "", 0.02, None),
        (op("periodic-test", "yearly", "two_years", "month", TIME), "", 0.02 * 11 / 12, None),
        (op("exponential", P, TIME), defined("hours-1", op("mul", 2, "yearly")), 0.04, None),
        (op("exponential", P, TIME), defined("years-1", '<parameter name="yearly"/>'), 0.02, None),
        (op("exponential", P, TIME), defined("years-1", op("mul", "hourly", 8760)), 0.0876, None),
        (
            op("exponential", '<parameter name="p" unit="fit"/>', TIME),
            defined("float", op("abs", 50)),
            4.38e-4,
            None,
        ),
        (
            op("exponential", P, TIME),
            defined("fit", op("lognormal-deviate", 50, 3, 0.95)),
            4.38e-4,
            "the mean",
        ),
        (op("exponential", "yearly", 2), "", 0.04, "taken in years"),
        (op("exponential", 0.02, YEARS), "", 0.02, "taken in years"),
        (op("GLM", 0, "yearly", 1e-30, TIME), "", 0.02, "taken in hours"),
        (op("exponential", op("add", "yearly", 0.01), TIME), "", 0.03, "that of the others"),
        (op("exponential", op("div", "yearly", 8760), TIME), "", 0.02, "not converted again"),
        (op("exponential", op("div", op("div", "yearly", 365), 24), TIME), "", 0.02, "not converted again"),
        (op("exponential", op("mul", 2, "fits", 1e-9), TIME), "", 8.76e-4, "not converted again"),
        (op("exponential", "yearly", op("div", TIME, 8760)), "", 0.02, "not converted again"),
    ],
    ids=lambda value: "",
)
def test_units_are_converted(load, expression, more, hazard, warning):
    model = load(expression, more)
    assert gbdmp.static(model).probability == close(-math.expm1(-hazard))
    assert [warning in each.message for each in model.warnings] == ([True] if warning else [])


def test_a_law_in_years_is_still_a_component(load):
    model = load(op("exponential", "yearly", YEARS))
    assert model.time_unit == "h"
    assert gbdmp.solve(model, times=[4380]).unreliability.value[0] == close(-math.expm1(-0.01))


@pytest.mark.parametrize(
    ("expression", "more", "message"),
    [
        (op("exponential", "month", TIME), "", "argument 1 of <exponential> must be a rate"),
        (op("exponential", "chance", TIME), "", "must be a rate"),
        (op("exponential", "daily", TIME), "", "must be a rate"),
        (op("exponential", op("add", "yearly", "month"), TIME), "", "mixes a rate with a time"),
        (op("exponential", 1, '<system-mission-time unit="fit"/>'), "", "in hours or years"),
        (op("exponential", P, TIME), defined("fit", '<parameter name="month"/>'), "its expression is a time"),
        (op("exponential", '<parameter name="fits" unit="hours-1"/>', TIME), "", "'hours-1' here, but 'FIT'"),
        (op("histogram", 2, op("bin", 1, 0.5)), "", "must increase"),
        (op("histogram", 0, op("bin", 1, 0.5, 2), op("bin", 0.5)), "", "needs two expressions"),
    ],
    ids=lambda value: "",
)
def test_mismatches_are_refused(load, expression, more, message):
    with pytest.raises(gbdmp.ModelError, match=rf"t\.xml:1:\d+: .*{message}"):
        load(expression, more)


def test_a_histogram_weights_its_values_by_the_widths_of_their_bins(load):
    model = load(op("histogram", 10, op("bin", 11, 0.5), op("bin", 14, 0.1)))
    assert gbdmp.static(model).probability == close(0.2)
    assert "SCRAM" in model.warnings[0].message
