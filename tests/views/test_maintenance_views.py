"""Maintenance is shown in its writer's words."""

import html
import re

import pytest

import gbdmp
from gbdmp.views.report.data import data_of
from tests.support.data import ROOT, SCENARIOS, scenario

EVERY_KEY = ROOT / "tests/data/every_key.yaml"


def words_of(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


@pytest.mark.parametrize("view", ["check", "report"])
def test_the_tables_have_every_key(view):
    model = gbdmp.load(EVERY_KEY)
    text = words_of(
        repr(gbdmp.check(model)).replace("->", "") if view == "check" else "".join(data_of(model, None))
    )
    for row in (
        "design U.1 to U.3 5% 2% site U.1 to U.3 0.1, 0.3",
        "batch U.1 to U.3 0.95, 0.04, 0.01 true flood M.1, M.2",
        "q lit → dark not failed(a) true",
        "late 15 min pair",
        "s1 10 s",
        "M.1, M.2 fitters seals 1 50% 1 40% failed(a)",
        "M.1, M.2 1 year true 8 h 80% 90% fitters seals failed(b) M.1, M.2 2 years",
        "M.1, M.2 1 month 1 week 1 h 70% fitters failed(a)",
        "fitters 2 2 h 80/h true",
        "seals 2 0 2 6 weeks",
    ):
        assert row in text


@pytest.mark.parametrize("form", ["tree", "blocks"])
def test_diagrams_show_delays_and_note_what_has_no_link(form):
    model = scenario("data_centre")
    drawn, dot = words_of(gbdmp.draw(model, as_=form).to_svg()), gbdmp.export(model, "dot", as_=form)
    assert "delay 10 s" in drawn
    for words in (
        "grace 15 min",
        "Common cause fuel: of diesel.1 to diesel.3, beta 5%.",
        "Test of diesel.1 to diesel.3: every 1 month.",
        "Crew electricians: size 1, delay 2 h.",
    ):
        assert words in drawn
        assert words in dot


def test_a_branch_has_only_its_own_notes_and_a_process_its_guard():
    model = gbdmp.load(EVERY_KEY)
    drawn = words_of(gbdmp.draw(model, target="motors").to_svg())
    assert ("Stock seals" in drawn, "Common cause design" in drawn) == (True, False)
    assert "when not failed(a), restart" in words_of(gbdmp.draw(model, process="q").to_svg())
    assert "when not failed(supply)" in words_of(gbdmp.draw(model, process="lamp").to_svg())


def test_many_rows_are_cut_short():
    components = {f"c{n}x": {"mttf": 9, "maintenance": {"every": n, "takes": 0.1}} for n in range(1, 31)}
    model = gbdmp.load({"components": components, "gates": {"top": {"or": list(components)}}})
    assert "the first 20 of 30 rows" in repr(gbdmp.check(model))
    assert "And 18 more such notes" in gbdmp.draw(model).to_svg()


def test_the_data_centre_is_short():
    assert len((SCENARIOS / "data_centre.yaml").read_text().splitlines()) < 30
