"""Units, dimensions and functions, wherever a number goes."""

import json
import math
import pickle
from random import Random

import pytest
import yaml

import gbdmp
from gbdmp.model.expressions.parser import evaluate, names_in
from gbdmp.model.laws import Law
from gbdmp.model.units import PLAIN, RATE, TIME, Quantity, fitting_time, hours_in
from gbdmp.readers.load import with_parameters
from gbdmp.views.diagrams.graphs.processes import process_graph
from gbdmp.views.report.data import data_of
from tests.support.data import close, digits

PUMP = """
time_unit: days
horizon: 2 years
parameters: {life: 6 months, unused: 0}
acknowledge: [unused]
components:
  pump: {mtbf: life, mttr: 90 min, probability: 2%, description: Feed pump}
"""
WEAR = """
horizon: 100
parameters: {x: 0.5}
processes: {p: {states: [W, F], failed: [F], transitions: {W -> F: x}}}
components: {A: {process: p}}
"""


def load(text, **parameters):
    return gbdmp.load(yaml.safe_load(text), parameters)


def first_transition(model):
    return next(iter(model.components.values())).process.transitions[0]


@pytest.mark.parametrize(
    ("text", "value", "dimension"),
    [
        *((text, 1 / 360, TIME) for text in ("10 s", "10s", "10 seconds", "10 sec", "10_000 ms")),
        *(
            (text, 0.25, TIME)
            for text in ("15 min", "15min", "15 Minutes", "min(15 min,1 h)", "(10 + 5) min")
        ),
        *((text, 72, TIME) for text in ("72 h", "72 hrs", "3 d", "3\N{NO-BREAK SPACE}days", "2 days + 24")),
        *((text, 43800, TIME) for text in ("5 years", "5 yr", "5y", "5 a", "60 months", "1/(0.2/year)")),
        ("6 weeks", 1008, TIME),
        ("sqrt(4 h * 9 h)", 6, TIME),
        ("10% * 1 month", 73, TIME),
        *((text, 2 / 8760, RATE) for text in ("2/year", "2 / yr", "2 per year", "2 PER annum", "10/5 years")),
        *((text, 1e-6, RATE) for text in ("1e-6/h", "1000 FIT", "1e3fit", "1 FPMH", "1 per 1e6 h")),
        ("1/min", 60, RATE),
        ("1/min(2, 4)", 0.5, None),
        ("2%/h", 0.02, RATE),
        *((text, 0.007, PLAIN) for text in ("0.7%", "0.7 %", "0.7 percent", "7 h / 1000 h")),
        ("max(1,2,3) + min(4, 5)", 7, None),
        ("exp(-2/day * 12 h)", math.exp(-1), None),
        ("log(2) / 1 day", math.log(2) / 24, RATE),
        ("10% * 2", 0.2, None),
    ],
)
def test_spellings(text, value, dimension):
    assert evaluate(text, {}) == (value, dimension)


@pytest.mark.parametrize(
    ("time_unit", "hours"),
    [("", 1), ("Hours", 1), ("hr.", 1), ("day(s)", 24), ("yr", 8760), ("cycles", None), ("FIT", None)],
)
def test_the_spellings_of_time_unit(time_unit, hours):
    assert hours_in(time_unit) == hours


@pytest.mark.parametrize(
    ("value", "time_unit", "text"),
    [
        *((1 / 360, "h", "10 s"), (0.25, "", "15 min"), (72, "h", "3 days"), (1, "days", "24 h")),
        *(
            (365, "d", "1 year"),
            (1e7, "h", "1,140 years"),
            (0, "days", "0 days"),
            (12, "cycles", "12 cycles"),
        ),
    ],
)
def test_a_time_in_a_fitting_unit(value, time_unit, text):
    assert fitting_time(value, time_unit) == text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("failure_rate: 5 years", "expected a rate, but '5 years' is a time"),
        ("mttr: 120 FIT", "expected a time, but '120 FIT' is a rate"),
        ("mttf: 2 * lam", "expected a time, but '2 . lam' is a rate"),
        ("mttf: 2%", "expected a time, but '2%' is a share"),
        ("probability: 1 h", "expected a plain number"),
        ("probability: bare * 1 year", "does the parameter 'bare' lack its unit"),
        ("mttf: 1 h + lam", "cannot add a time and a rate"),
        ("mttf: max(1 h, lam)", "cannot compare a time and a rate"),
        ("mttf: exp(1 h)", "argument of exp is a plain number"),
        ("mttf: log(1 h)", "argument of log is a plain number"),
        ("mttf: 10**3 h", "an exponent is a plain number"),
        ("mttf: lam h", "before a unit is a plain number"),
        ("failure_rate: 1e-6 h**-1", "a unit takes no power"),
        ("mttf: 5 m", "write min or months"),
        ("mttf: 5 yeers", "did you mean 'years'"),
        ("mttf: 2 * h", "a unit follows its number"),
        ("mttf: 1e-320 ms * 1e-9 ms / 0", "divides by zero|too small"),
        ("mttf: log(0)", "0 has no logarithm"),
        ("mttf: sqrt(-1)", "-1 has no square root"),
        ("mttf: exp(1000)", "not a finite number"),
        ("mttf: min(1)", "two arguments or more"),
        ("mttf: sin(1)", "unknown function 'sin'"),
        *(
            (f"mttf: {text}", "has a comma")
            for text in ("1,5 h", "max(0,5, 2)", "log(1,5)", "1,5 * max(1, 2)")
        ),
    ],
)
def test_a_bad_number_is_refused_at_its_place(write, data, message):
    path = write(f"parameters: {{lam: 1/year, bare: 1e-6}}\ncomponents:\n  A:\n    {data}\n")
    with pytest.raises(gbdmp.ModelError, match=rf"model\.yaml:4:{data.index(':') + 7}: .*({message})"):
        gbdmp.load(path)


def test_cycles_take_shares_but_no_units():
    text = "time_unit: cycles\nhorizon: 10\ncomponents: {A: {probability: 2%, mttf: 50}}"
    assert first_transition(load(text)).rate == 0.02
    with pytest.raises(gbdmp.ModelError, match="'h' cannot be converted to the time_unit, 'cycles'"):
        load(text.replace("50", "50 h"))
    with pytest.raises(gbdmp.ModelError, match=r"the horizon cannot be read: .*'cycles'"):
        gbdmp.solve(load(text), horizon="1 year")


@pytest.mark.parametrize("name", ["h", "year", "min", "log", "exp", "per", "FIT", "s", "a", "percent"])
def test_a_parameter_wins_over_a_unit_or_a_function(name):
    text = f"0.1/{name} + {name}**2/(7*{name}) - 1/-{name}"
    for time_unit in ("days", "cycles"):
        document = {"time_unit": time_unit, "parameters": {name: 3}, "components": {"A": {"mttf": text}}}
        model = gbdmp.load(document)
        assert first_transition(model).rate == 1 / (0.1 / 3 + 3**2 / (7 * 3) - 1 / -3) and not model.warnings


def test_a_unit_stays_one_where_no_parameter_could_be_meant():
    parameters = dict.fromkeys(("h", "min"), Quantity(3.0))
    assert [evaluate(text, parameters).value for text in ("8 h", "2 per h", "min(min, 5)")] == [8, 2, 3]
    assert names_in("8 h + 2 per h * min(x, 5 min) / h per n") == ("x", "h", "n")
    with pytest.raises(gbdmp.ModelError, match="did you mean 'h'"):
        evaluate("1/H", parameters)
    with pytest.raises(gbdmp.ModelError, match="only those before it"):
        load("parameters: {lam: 1/h, h: 5}\ncomponents: {A: {failure_rate: lam}}")


def test_an_override_keeps_the_dimension_of_its_parameter():
    fixed = load(WEAR.replace("0.5", "8 h"))
    for model in (
        load(WEAR, x="5 h"),
        load(WEAR.replace("0.5", "8 h"), x=5),
        with_parameters(fixed, {"x": 5}),
    ):
        again = gbdmp.load(yaml.safe_load(gbdmp.export(model, "yaml")))
        assert first_transition(model).law == first_transition(again).law == Law("fixed", (5,))
    assert first_transition(load(WEAR, x=5)).rate == first_transition(load(WEAR, x="120/day")).rate == 5
    with pytest.raises(gbdmp.ModelError, match="the parameter 'x' is a time, but it is given a rate"):
        with_parameters(fixed, {"x": "2/year"})


@pytest.mark.parametrize("value", [5, "2 + 3", {"law": "uniform", "low": 4, "high": 6}])
def test_a_second_override_keeps_the_dimension_that_the_first_gave(value):
    model = with_parameters(load(WEAR, x="8 h"), {"x": value})
    again = gbdmp.load(yaml.safe_load(gbdmp.export(model, "yaml")))
    assert first_transition(model).law == first_transition(again).law == Law("fixed", (5,))


def test_the_parameter_of_a_process_tells_a_time_from_a_rate():
    model = load("""
        processes: {p: {states: [W, F], failed: [F], parameters: {x: 1}, transitions: {W -> F: x}}}
        components: {A: {process: p, parameters: {x: 2}}, B: {process: p, parameters: {x: 2 h}}}
    """)
    a, b = (component.process.transitions[0] for component in model.components.values())
    assert (a.rate, a.law, b.rate, b.law) == (2, None, 0, Law("fixed", (2,)))


def test_text_from_python_means_what_the_numbers_do():
    model = load(PUMP)
    assert gbdmp.solve(model).steady_unavailability.value == close(1.5 / (4380 + 1.5))
    text = {"horizon": "1 year", "times": ["12 h", 7, "life"], "precision": "10%", "max_seconds": "2 min"}
    plain = {"horizon": 365, "times": [0.5, 7, 182.5], "precision": 0.1, "max_seconds": 120}
    assert digits(gbdmp.solve(model, **text)) == digits(gbdmp.solve(model, **plain))
    assert digits(gbdmp.simulate(model, confidence="90%", **text)) == digits(
        gbdmp.simulate(model, confidence=0.9, **plain)
    )
    assert gbdmp.static(model, times="1 week, max(1,2) years").horizon == 730
    assert gbdmp.replay(model, events="fail pump", horizon="48 h").horizon == 2
    assert yaml.safe_load(gbdmp.export(model, "yaml", horizon="48 h"))["horizon"] == 2
    other = load(PUMP.replace("days", "d"))
    assert gbdmp.compare([model, other], **text).results[1].horizon == 365
    for wrong in ({"horizon": "2/year"}, {"times": ["5%"]}, {"precision": "1 h"}, {"max_seconds": "1%"}):
        with pytest.raises(gbdmp.ModelError, match=r"cannot be .*, which is a"):
            gbdmp.solve(model, **wrong)


@pytest.mark.parametrize("values", ["1 week:3 weeks:3", "7, 2 weeks, max(1,504) h", ["1 week", 14, "3 wk"]])
def test_a_sweep_takes_units(values):
    sweep = gbdmp.sweep(load(PUMP), {"life": values})
    assert [result.parameters["life"] for result in sweep.results] == [7, 14, 21]


def test_a_sweep_keeps_dimensions():
    sweep = gbdmp.sweep(load(WEAR), {"x": "1 day,2 days"}, runs=10)
    assert [result.mean_unavailability.value for result in sweep.results] == close([0.76, 0.52])
    for values, message in (("1/h,2/h", "is a time"), ("1%:2%:2", "is a time"), ("1 h,2/h", "mix a rate")):
        with pytest.raises(gbdmp.ModelError, match=message):
            gbdmp.sweep(load(PUMP), {"life": values})


def test_units_on_the_command_line_and_in_a_scenario(run, write):
    path = write(PUMP)
    options = ["--horizon", "1 year", "--times", "12h,1 week", "--set", "life=48 h", "--precision", "5%"]
    options += ["--confidence", "90%", "--max-seconds", "1 min", "--json"]
    found = json.loads(run("simulate", path, *options).stdout)
    assert (found["horizon"], found["times"], found["confidence"]) == (365, [0.5, 7], 0.9)
    assert found["parameters"]["life"] == 2
    steps = [{"event": "fail pump", "at": "life / 2"}, {"event": "repair pump", "at": "1 week + 12 h"}]
    replay = gbdmp.replay({"model": str(path), "set": {"life": "2 weeks"}, "horizon": "1 yr", "steps": steps})
    assert (replay.horizon, [step.time for step in replay.steps[1:]]) == (365, [7, 7.5])


def test_data_are_shown_as_they_were_written():
    model = pickle.loads(pickle.dumps(load(PUMP)))
    assert model.components["pump"].data["mttr"] == ("90 min", 1 / 16, TIME, ())
    rows = [" ".join(line.split()) for line in repr(gbdmp.check(model)).splitlines()]
    assert {"life 6 months 182.5 d", "pump mttr 90 min 0.0625 d", "pump probability 2% 0.02"} <= set(rows)
    page = "".join(data_of(model, None))
    assert all(text in page for text in ("mtbf life = 182.5 d", "mttr 90 min", "2%", "Feed pump"))
    plain = load("components: {A: {mttr: 4, time_to_failure: {law: weibull, shape: 2, mean: 1 year}}}")
    labels = [link.label for link in process_graph(plain, "A").links if link.kind == "transition"]
    assert labels == ["weibull(shape 2, mean 1 year)", "mttr 4", "mttr 4"]


def test_the_short_ways_through_an_expression_give_what_the_parser_does():
    """Parentheses force the long way."""
    random = Random(1)
    parameters = {"h": Quantity(0.3, TIME), "lam": Quantity(7e-5, RATE), "q": Quantity(0.02, PLAIN)}
    parameters |= {"n": Quantity(3.0), "below": Quantity(-2.0), "zero": Quantity(0.0)}
    endings = [" s", " min", " h", " years", " FIT", " percent", *(f" * {name}" for name in parameters)]
    texts = [*parameters, "1_000 s", ".5 h", "5. days", "007 min", "1e3*n"]
    for _ in range(500):
        digits = f"{10 ** random.uniform(-4, 6):.{random.randrange(1, 18)}g}"
        texts.append(digits + random.choice(endings))
    for text in texts:
        for unit in ("h", "days", "s"):
            assert evaluate(text, parameters, unit) == evaluate(f"({text})", parameters, unit), text
