"""The whole page."""

from __future__ import annotations

from collections.abc import Iterator
from importlib.resources import files

from gbdmp.results.measures import Simulation
from gbdmp.results.reports import Report
from gbdmp.results.validation import Validation
from gbdmp.views.diagrams.draw import page_diagram
from gbdmp.views.pages.layout import Table
from gbdmp.views.report.data import data_of
from gbdmp.views.report.findings import curves_of, cuts_of, measures_of
from gbdmp.views.report.markup import Markup, block, joined, tag

# The policy makes a browser refuse to run or fetch anything, whatever the page holds.
_HEAD = """<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
"""
_WIDEST_UPRIGHT = 1000  # pixels; a wider tree gets a landscape page in print


def html_of(report: Report) -> str:
    style = (files(__package__) / "style.css").read_text(encoding="utf-8")
    head = tag("head", Markup(_HEAD), tag("title", report.model), tag("style", Markup(style)))
    return f'<!doctype html>\n<html lang="en">\n{head}{tag("body", joined(_body(report)))}</html>\n'


def _body(report: Report) -> Iterator[Markup]:
    model = report._model
    warnings = (tag("p", f"Warning: {warning}", role="warning") for warning in model.warnings)
    yield tag("header", tag("h1", report.model), block(model.description), *warnings)
    yield _section("Measures", *measures_of(report.measures), curves_of(report.measures))
    heading, blocks = cuts_of(report.cuts, report._limit)
    yield _section(heading, *blocks)
    yield _section("To reproduce this", block(_provenance(report)), role="provenance")
    tree = page_diagram(model, report._target)
    role = "tree wide" if tree._scene.size.real > _WIDEST_UPRIGHT else "tree"
    yield _section("Diagram", tag("figure", Markup(tree.to_svg())), role=role)
    yield _section("Data", *data_of(model, report._target))


def _section(title: str, *content: str, role: str = "") -> Markup:
    return tag("section", tag("h2", title), *content, role=role)


def _provenance(report: Report) -> Table:
    drawn = isinstance(report.measures, Simulation | Validation)
    return Table(
        [
            ("version", f"gbdmp {report.version}"),
            ("seed", f"{report.seed}" + " (this method draws no random numbers)" * (not drawn)),
            ("command", tag("code", report.command) if report.command else "none: the model has no file"),
        ]
    )
