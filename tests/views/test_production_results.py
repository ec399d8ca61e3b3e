"""The tables, frames, CSV and plots of production and cost."""

import csv
import math
import re
from dataclasses import replace
from functools import cache

import pytest
import yaml
from matplotlib import pyplot
from matplotlib.figure import Figure

import gbdmp
from gbdmp.views.pages.quantities import as_amount, quantile_texts
from gbdmp.views.plots.figures import image_of
from tests.support.data import SCENARIOS, close, scenario

# The big unit is out for a tenth of a year: once in year 1, twice in year 2, and once in the last half year.
BIG = "=big $\\nosuch$"
PLANT = {
    "time_unit": "h",
    "horizon": "2.5 years",
    "parameters": {"repair": 876, "price": 5e7},
    "demand": 100,
    "shortfall_cost": 2,
    "crews": {"team": {"size": 1, "cost": 1}},
    "stocks": {"store": {"count": 1, "lead_time": 10, "cost": 100}},
    "components": {
        "small": {"count": 2, "capacity": 20, "time_to_failure": 1e6, "time_to_repair": 1},
        BIG: {"capacity": 60, "time_to_failure": 4380, "time_to_repair": "repair", "crew": "team"}
        | {"part": "store", "repair_cost": 1000, "capital_cost": "price"},
    },
    "gates": {"plant": {"parallel": ["small", BIG]}},
}
LOST = 60 * 876
COST = 5e7 + 4 * (1000 + 876 + 100 + 2 * LOST)
TABLES = ["production", "production_by_year", "output_levels", "costs", "costs_by_year"]
TABLES += ["components", "groups", "crews", "stocks", "curves"]
BARE = {"horizon": 10, "components": {"a": {"mttf": 10, "mttr": 1}}}


@cache
def simulated():
    return gbdmp.simulate(PLANT, runs=2000, details=True)


@pytest.fixture(autouse=True)
def closing_figures():
    yield
    pyplot.close("all")


@pytest.fixture
def plant(write):
    return write(yaml.safe_dump(PLANT))


def row(page, start):
    return next(re.split(r"\s{2,}", line.strip()) for line in page.splitlines() if line.startswith(start))


def test_the_frames_hold_the_known_figures():
    result = simulated()
    frame = result.to_frame
    assert result.tables == TABLES
    assert frame("production").loc[21900, "production_availability"] == close(0.904)
    assert list(frame("production_by_year").production_availability) == close([0.94, 0.88, 0.88])
    assert list(frame("production_by_year").P10) == close([0.94, 0.88, 0.88])
    assert frame("output_levels").share.to_dict() == close({100: 0.84, 40: 0.16})
    assert frame("costs").cost[["repairs", "crews", "total"]].tolist() == close([4000, 3504, COST])
    assert list(frame("costs_by_year").shortfall) == close([2 * LOST, 4 * LOST, 2 * LOST])
    assert frame("components").shortfall_share.head(1).to_dict() == close({BIG: 1})
    assert frame("groups").shortfall_share.to_dict() == {"small": 0}
    assert frame("crews").utilisation["team"] == close(0.16)
    assert frame("stocks").used["store"] == close(4)
    assert frame().equals(frame("curves")) and frame().index.name == "time"


def test_the_page_begins_with_what_the_plant_delivers_and_costs():
    page = repr(simulated())
    assert page.splitlines()[5].startswith("production availability  90.4")
    assert (
        page.index("kind of cost") < page.index("share of lost production") < page.index("mean availability")
    )
    assert row(page, "capital")[1] == "50,000,000"
    assert row(page, "  per year")[1].startswith("84,")  # 4 * LOST / 2.5
    assert row(page, "40  ")[1::3] == ["40%", "58.4 days"]
    assert row(page, "3 (50% of it)")[2:5] == ["88%"] * 3
    assert "e+" not in page


@pytest.mark.parametrize(
    ("estimate", "texts"),
    [
        ((1234567890, 1.22e9, 1.25e9), ("1,235,000,000", "1,220,000,000 to 1,250,000,000")),
        ((12345678, 2e6, 4e7), ("12,000,000", "2,000,000 to 40,000,000")),
        ((600.0,) * 3, ("600",) * 2),
        ((123456789.5,) * 3, ("123,456,789.5",) * 2),
        ((1e9 / 3,) * 3, ("333,333,000",) * 2),
        ((2e-3,) * 3, ("2e-3",) * 2),
    ],
)
def test_an_amount_has_the_digits_of_its_interval(estimate, texts):
    assert as_amount(gbdmp.Estimate(*estimate))[:2] == texts


def test_quantiles_have_fewer_digits_in_a_small_sample_and_never_round_to_100():
    quantiles = {"P10": 0.881234, "P50": 0.961234, "P90": 0.9999987}
    assert list(quantile_texts(quantiles, 100, 3).values()) == ["88%", "96%", "99.9999%"]
    assert list(quantile_texts(quantiles, 10**9, 3).values()) == ["88.1%", "96.1%", "99.9999%"]


def test_long_lists_are_cut_and_a_table_has_them_whole(run, write):
    parts = {"u": {"count": 40, "capacity": 1, "mttf": "20 years", "mttr": "1 year"}}
    path = write(
        yaml.safe_dump(
            {"horizon": "200 years", "demand": 39, "components": parts, "gates": {"g": {"and": ["u"]}}}
        )
    )
    page = run("simulate", path, "--runs", 20, "--details").stdout
    assert "185 years not shown: --table production_by_year has all" in page
    assert "25 more components with smaller shares: --table components has all" in page
    assert len(page.splitlines()) < 120
    page = run(
        "simulate", path, "--runs", 20, "--details", "--table", "production_by_year", "--table", "components"
    ).stdout
    assert len(re.findall(r"^\d+ ", page, re.MULTILINE)) == 200
    assert len(set(re.findall(r"^u\.\d+", page, re.MULTILINE))) == 40


def test_every_table_is_printed_written_and_drawn(run, plant, tmp_path):
    sheet, picture = tmp_path / "all.csv", tmp_path / "all.svg"
    options = [word for table in TABLES for word in ("--table", table)]
    done = run("simulate", plant, "--runs", 50, "--details", *options, "--csv", sheet, "--plot", picture)
    assert done.exit_code == 0 and "unreliability" in done.stdout and "utilisation" in done.stdout
    rows = list(csv.DictReader(sheet.read_text().splitlines()))
    assert list(dict.fromkeys(each["table"] for each in rows)) == TABLES
    assert next(each["name"] for each in rows if each["table"] == "components") == f"'{BIG}"
    assert picture.read_text().count('id="axes_') == len(TABLES) + 1  # there are two curves


def test_the_plots_show_the_known_figures():
    def plot(table):
        return simulated().plot(table=table)

    assert list(plot("production_by_year").lines[0].get_ydata()) == close([0.94, 0.88, 0.88])
    assert [bar.get_width() for bar in plot("output_levels").patches] == close([0.84, 0.16])
    assert [bar.get_width() for bar in plot("costs").patches] == close([5e7, 8 * LOST, 4000, 3504, 400])
    ax = plot("costs_by_year")
    assert sum(bar.get_height() for bar in ax.patches) == close(COST - 5e7)
    assert "without the capital of 50,000,000" in ax.get_xlabel()
    ax = plot("components")
    assert ax.get_yticklabels()[0].get_text() == BIG
    assert [text.get_text() for text in ax.get_legend().texts] == ["share of lost production"]  # never down


@pytest.mark.parametrize(
    ("model", "options", "reason"),
    [
        (BARE, ["--table", "production"], "needs a model with a 'demand'"),
        (BARE, ["--table", "costs"], "needs a model with a price"),
        (BARE, ["--table", "crews", "--details"], "needs a model with 'crews'"),
        (BARE, ["--table", "groups", "--details"], "or a subsystem"),
        (PLANT, ["--table", "components"], "needs --details"),
        (PLANT, ["--table", "costs_by_year", "--horizon", "1 year"], "more than one year"),
        (PLANT, ["--table", "costs_by_year", "--horizon", "201 years"], "200 at most"),
        (PLANT, ["--table", "costs", "--rare"], "--rare"),
        (PLANT, ["--table", "cost"], "did you mean 'costs'"),
        (PLANT, ["--table", "costs", "--json"], "no use without --csv or --plot"),
    ],
)
def test_a_table_that_cannot_be_is_refused_before_the_run(run, write, model, options, reason):
    done = run("simulate", write(yaml.safe_dump(model)), "--runs", "1e15", *options)
    assert (done.exit_code, done.stdout) == (2, "") and reason in done.stderr


def test_python_refuses_a_table_that_is_lacking():
    result = gbdmp.simulate(BARE, runs=10)
    assert result.tables == ["curves"]
    for ask in (lambda: result.to_frame("costs"), lambda: result.plot(table="costs")):
        with pytest.raises(gbdmp.ModelError, match="needs a model with a price"):
            ask()
    with pytest.raises(gbdmp.ModelError, match="write table='costs'"):
        simulated().plot(measure="costs")


@pytest.mark.parametrize(
    ("price", "words"), [(5e7, r"costs about 21\d,000 less .* It pays"), (6e7, "more .* It does not pay")]
)
def test_a_comparison_says_whether_a_design_pays(price, words):
    model = gbdmp.load(PLANT)
    result = gbdmp.compare(
        {"slow": model, "quick": model.with_parameters(repair=438, price=price)}, runs=2000
    )
    assert re.search(f'"quick" .*{words}', repr(result))
    saved = 4 * 438 * (1 + 2 * 60)
    quick = result.to_frame().loc["quick"]
    assert [quick.cost_difference, quick.cost_capital] == close([price - 5e7 - saved, price])
    assert quick.lost_production_difference == close(-2 * LOST) and quick.cost_significant
    assert result.plot(measure="cost").patches[0].get_width() == close(price - 5e7 - saved)


def test_no_design_is_said_to_pay_while_its_losses_are_free():
    model = gbdmp.load({key: value for key, value in PLANT.items() if key != "shortfall_cost"})
    page = repr(gbdmp.compare([model, model.with_parameters(price=1, repair=2000)], runs=100))
    assert "pay" not in page and "give each design a shortfall_cost" in page


def test_a_design_without_prices_stands_beside_one_with_them():
    result = gbdmp.compare({"bare": BARE | {"horizon": 21900}, "priced": PLANT}, runs=20)
    assert row(repr(result), "bare")[1] == "-" and math.isnan(result.to_frame().cost["bare"])
    assert image_of(result, "svg").count(b'id="axes_') == 2
    with pytest.raises(gbdmp.ModelError, match="not every result"):
        result.plot(measure="cost")


def test_a_sweep_carries_production_and_cost():
    result = gbdmp.sweep(PLANT, {"repair": [876, 438]}, runs=2000)
    assert list(result.to_frame().lost_production) == close([4 * LOST, 2 * LOST])
    assert "The cost is lowest at repair = 438." in repr(result)
    assert list(result.plot(measure="production_availability").lines[0].get_ydata()) == close([0.952, 0.904])
    assert image_of(result, "svg").count(b'id="axes_') == 4
    tied = replace(result, results=(result.results[0],) * 2)
    assert "cannot be told from that at repair = 438" in repr(tied)


# Each unit is up for 0.9 of the time from the start, and fails 0.09 times an hour.
PAIR = {
    "horizon": "2 years",
    "parameters": {"price": 2},
    "demand": 100,
    "downtime_cost": "price",
    "components": {"u": {"count": 2, "capacity": 50, "mttf": 10, "mttr": 10 / 9, "probability": 0.1}},
    "gates": {"plant": {"parallel": ["u"]}},
}


def test_a_solution_shows_no_intervals_and_no_quantiles():
    result = gbdmp.solve(PAIR, details=True)
    page = repr(result)
    assert [float(cell.rstrip("%")) for cell in row(page, "production availability")[1:]] == [90]
    assert float(row(page, "downtime  ")[1]) == 350.4
    assert not re.search(r"\d to \d|P10|interval", page)
    assert result.to_frame("output_levels").share.to_dict() == close({100: 0.81, 50: 0.18, 0: 0.01})
    assert not re.search(r"\d to \d", repr(gbdmp.sweep(PAIR, {"price": [1, 2]})))
    assert "share of lost production" in gbdmp.report(PAIR, max_length=1).to_html()


def test_a_validation_has_both_sides_of_every_table(run, write):
    result = gbdmp.validate(PAIR, runs=100, details=True)
    assert "AGREE: on production, on cost, on the details" in repr(result)
    costs = result.to_frame("costs_by_year")
    assert list(costs.solved_downtime) == close([175.2] * 2)
    assert list(costs.simulated_downtime) == close([175.2] * 2, rel=0.05)
    assert list(result.plot(table="costs_by_year").lines[0].get_ydata()) == close([175.2] * 2)
    done = run("validate", write(yaml.safe_dump(PAIR)), "--runs", 100, "--table", "costs_by_year")
    assert float(row(done.stdout, "2  ")[-1]) == 175.2 and "AGREE" in done.stdout


def test_a_table_that_a_partial_chain_lacks_is_refused_after_the_rest_is_printed(run, write):
    units = {f"u{n}": {"capacity": 50, "mttf": 1000 + n, "mttr": 1} for n in range(6)}
    model = {"horizon": 10, "demand": 100, "components": units, "gates": {"g": {"and": list(units)}}}
    done = run("solve", write(yaml.safe_dump(model)), "--max-states", 30, "--table", "production")
    assert done.exit_code == 2 and "mean unavailability" in done.stdout
    assert "no table 'production'. Production and cost are left out" in done.stderr


def test_a_report_has_the_ranking_and_the_plots():
    html = gbdmp.report(PLANT, runs=20, max_length=1).to_html()
    assert html.index("production availability") < html.index("share of lost production")
    assert 'alt="Production and cost"' in html


def test_the_second_spare_of_the_example_pays_and_a_third_does_not():
    one, two = scenario("gas_plant"), scenario("gas_plant_two_spares")
    texts = [(SCENARIOS / f"gas_plant{end}.yaml").read_text() for end in ("", "_two_spares")]
    assert len(texts[0].splitlines()) < 40
    assert yaml.safe_load(texts[0]) | {"name": two.name, "parameters": {"spares": 2}} == yaml.safe_load(
        texts[1]
    )
    result = gbdmp.compare([two, one, one.with_parameters(spares=3)], runs=4000)
    assert all(differences["cost"].low > 0 for differences in result.differences[1:])


def test_the_legend_lies_above_saw_teeth_and_a_long_mission_is_marked_in_years():
    figure = Figure(figsize=(5, 3.9), layout="constrained")
    result = gbdmp.simulate(scenario("safety_function"), runs=2000)
    ax = result.plot(figure.subplots())
    figure.draw_without_rendering()
    assert (
        ax.get_legend().get_window_extent().y0
        > ax.transData.transform((0, result.unavailability.high.max()))[1]
    )
    assert ax.get_xlabel() == "Time (years)"
    assert {each.get_text(): each.get_position()[0] for each in ax.get_xticklabels()}["10"] == 87600
