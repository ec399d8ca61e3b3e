import html
import json
import pickle
import re
import shlex

import pytest

import gbdmp
from tests.support.data import SCENARIOS, close, exact_entry, scenario
from tests.support.hostile import HOSTILE, NAMES, STATE, TAG

STANDBY = SCENARIOS / "standby_latest.yaml"
AGEING = "horizon: 100\ncomponents: {A: {time_to_failure: {law: weibull, shape: 2, scale: 200}, mttr: 5}}"


def rows(document):
    cells = (re.findall(r"<t[dh]>(.*?)</t[dh]>", row) for row in re.findall(r"<tr>(.*?)</tr>", document))
    return [[html.unescape(re.sub("<.*?>", "", cell)) for cell in row] for row in cells]


def without_timings(document):
    return re.sub(r'in \d+\.\d\d s|src="data:.*?"', "", document)


def test_a_report_holds_the_measures_the_sequences_and_the_data():
    report = gbdmp.report(scenario("standby_latest"))
    assert report.measures.unreliability.value[-1] == close(
        exact_entry("standby_latest")["unreliability"][-1]
    )
    document = report.to_html()
    table, pumps = rows(document), rows(gbdmp.report(scenario("two_pumps")).to_html())
    assert ["mean time to failure", "191.237 days"] in table
    assert ["1", "8.000e-02", "A: W -> F2, B: S -> F2"] in table  # 0.4 that A is first, and 0.2 on demand
    assert ["B", "lam = 1e-3", "mu = 0.1", "dormant = 5e-4", "idle_mu = 0.1", "gamma = 0.2", "S"] in table
    assert ["main", "mttf 1000", "mttr 10"] in (row[:3] for row in pumps) and [
        "controller",
        "mttf 2000",
        "mttr 24",
    ] in (row[:3] for row in pumps)
    assert ["version", f"gbdmp {gbdmp.__version__}"] in table
    assert "Method: exact" in document and 'data-name="system"' in document
    assert pickle.loads(pickle.dumps(report)) == report


def test_processes_and_machines_are_written_out():
    table = rows(gbdmp.report(scenario("nuclear_cooling"), runs=1000, max_length=2).to_html())
    assert ["W2 → F2", "overload * pump_failure = 1.2e-4"] in table
    assert ["closed to mode 1", "open (0.9955), stuck_closed1 (4.5e-3)"] in table
    assert ["any → overloaded", "not failed(ctl) and failed(other)"] in table
    assert ["021_overloaded", "or", "021PO (×2)"] in table
    assert ["measure", "estimate", "95% interval", "precision"] in table


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (
            STANDBY,
            ["--set", "lam=2e-3", "--initial", "C=F2", "--times", "5,20.5", "--target", "not failed(C)"],
        ),
        (STANDBY, ["--method", "simulate", "--max-seconds", 0.2, "--seed", 7, "--confidence", 0.9]),
        (STANDBY, ["--method", "simulate", "--precision", 0.05, "--measure", "failures"]),
        (STANDBY, ["--method", "rare", "--max-states", 100, "--seed", 3]),
        (STANDBY, ["--method", "validate", "--runs", 20_000, "--limit", 2, "--max-length", 3]),
        (AGEING, ["--max-states", 50, "--measure", "failures"]),
        (SCENARIOS / "static/truncation_2.xml", []),
        (SCENARIOS / "static/ladder.csv", ["--horizon", 10]),
        (SCENARIOS / "computer.dft", []),
    ],
)
def test_the_command_in_a_report_writes_the_same_report(run, write, tmp_path, monkeypatch, model, options):
    monkeypatch.chdir(tmp_path)
    path = write(model, "my model.yaml") if isinstance(model, str) else model
    assert run("report", path, "-o", "first.html", *options).exit_code == 0
    first = (tmp_path / "first.html").read_text(encoding="utf-8")
    [command] = (row[1] for row in rows(first) if row[0] == "command")
    assert run(*shlex.split(command)[1:]).exit_code == 0
    assert without_timings((tmp_path / "report.html").read_text(encoding="utf-8")) == without_timings(first)


def test_a_static_tree_gets_cut_sets_unless_sequences_are_asked_for():
    events = {"A": {"probability": 0.1}, "B": {"probability": 0.2}, "C": {"probability": 0.3}}
    model = gbdmp.load(
        {"horizon": 1, "components": events, "gates": {"t": {"at_least": 2, "of": list(events)}}}
    )
    table = rows(gbdmp.report(model, limit=2).to_html())
    assert [row for row in table if row[0].startswith("0.0")] == [["0.06000", "B, C"], ["0.03000", "A, C"]]
    assert ["component", "failed at the start"] in table and ["B", "0.2"] in table
    assert ["command", "none: the model has no file"] in table
    assert gbdmp.report(model).measures.probability == close(0.02 + 0.03 + 0.06 - 2 * 0.006)
    assert "cut sequences" in gbdmp.report(model, max_length=2).to_html()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "report.pdf"], "ends in .html"),
        (["--method", "static", "--runs", 5], "--runs has no use in a static analysis"),
        (["--method", "solve", "--runs", 5], "--runs has no use"),
        (["--max-length", 1000], "--max-length"),
    ],
)
def test_a_refusal_leaves_the_old_report(run, write, options, message):
    old = write("old", "old.html")
    result = run("report", STANDBY, "-o", old, *options)
    assert (result.exit_code, old.read_text()) == (2, "old")
    assert message in result.stderr


def test_a_verdict_that_cannot_be_given_shows_in_the_page_and_the_status(run, tmp_path):
    result = run("report", STANDBY, "-o", tmp_path / "a.html", "--method", "validate", "--runs", 20, "--json")
    assert (result.exit_code, json.loads(result.stdout)["measures"]["agrees"]) == (1, None)
    assert "CANNOT TELL" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_a_report_opens_offline_prints_and_keeps_names_as_text(page, write, tmp_path):
    gbdmp.report(gbdmp.load(write(json.dumps(HOSTILE), "hostile.json"))).save(tmp_path / "a.html")
    page.context.set_offline(True)
    page.goto((tmp_path / "a.html").as_uri())
    assert page.title() == page.inner_text("h1") == TAG
    assert all(name in page.inner_text("body") for name in (*NAMES, STATE))
    assert page.locator("script, i, [onload], [onerror]").count() == 0
    assert page.locator("img").evaluate("image => image.naturalWidth") > 0
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 673, "height": 1000})  # A4, less the margins
    assert page.evaluate("document.documentElement.scrollWidth") == 673
