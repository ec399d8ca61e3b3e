"""What the analyses found: the measures with their method, the curves, and the leading cuts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from matplotlib.figure import Figure

from gbdmp.results.cut_sequences import Sequences
from gbdmp.results.reports import Headline
from gbdmp.results.static import StaticAnalysis
from gbdmp.results.validation import Validation
from gbdmp.views.pages.dispatch import page_of
from gbdmp.views.pages.layout import Table
from gbdmp.views.pages.sequences import conclusion, row_of
from gbdmp.views.pages.static import cut_kind, family_blocks
from gbdmp.views.plots.figures import image_of, rendered, tables_of_economy
from gbdmp.views.plots.static import draw_probability
from gbdmp.views.report.markup import Markup, block, image, joined, tag

_METHODS = {
    "exact": "The model's Markov chain was built and solved. The figures have no sampling error.",
    "bounded": "The likeliest part of the model's Markov chain was solved. The true value of a measure "
    "lies within its guaranteed bounds, whatever happens in the rest.",
    "monte-carlo": "Monte Carlo simulation of independent histories. Each confidence interval is for one "
    "measure at one time.",
    "importance-sampling": "Monte Carlo simulation, steered towards failure and weighted so that it has no "
    "bias. Each confidence interval is for one measure at one time.",
    "static": "The tree was evaluated exactly, on a decision diagram, as a Boolean function of independent "
    "components.",
}
_SEQUENCE_PROBABILITY = (
    "A probability is the chance that a history begins with just these events, whenever they come. "
    "Ranks go by length first, as in the sequences command."
)


def measures_of(result: Headline) -> Iterator[Markup]:
    if isinstance(result, Validation):
        methods = [result.solution.method, result.simulation.method]
    else:
        methods = ["static" if isinstance(result, StaticAnalysis) else result.method]
    page = page_of(replace(result, cut_sets=None) if isinstance(result, StaticAnalysis) else result)
    yield block(page.subtitle)
    yield from map(block, page.blocks)
    yield from (tag("p", tag("b", f"Method: {method}. "), _METHODS[method]) for method in methods)


def curves_of(result: Headline) -> Markup:
    if not isinstance(result, StaticAnalysis):
        curves = image(image_of(result, "svg", ["curves"]), "Unavailability and unreliability over time")
        tables = tables_of_economy(result)
        return (
            joined([image(image_of(result, "svg", tables), "Production and cost"), curves])
            if tables
            else curves
        )
    if result.probability is None:
        return block("There is no curve, since some events have no probability.")
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    draw_probability(result, figure.subplots())
    return image(rendered(figure, "svg"), "The probability of the target over time")


def cuts_of(cuts: Sequences | StaticAnalysis, limit: int) -> tuple[str, list[Markup]]:
    """With its heading."""
    if isinstance(cuts, StaticAnalysis):
        assert cuts.cut_sets
        kind = cut_kind(cuts)
        blocks = [*family_blocks(cuts.cut_sets, kind, None), "The probabilities are at the horizon."]
        return f"Leading {kind}s", list(map(block, blocks))
    # Rounded, so that equal probabilities stay in the order of their ranks.
    possible = [(rank, sequence) for rank, sequence in enumerate(cuts.sequences, 1) if not sequence.ruled_out]
    ranked = sorted(possible, key=lambda pair: -float(f"{pair[1].probability or 0:.9g}"))
    ranked += [(rank, sequence) for rank, sequence in enumerate(cuts.sequences, 1) if sequence.ruled_out]
    del ranked[limit:]
    rows = [row_of(rank, sequence) for rank, sequence in ranked]
    first = "likeliest" if any(sequence.probability for _, sequence in ranked) else "shortest"
    shown = f" {len(rows):,} of them follow (--limit), the {first} first." * (len(rows) < len(cuts.sequences))
    shown += " Those that are ruled out come last." * (len(possible) < len(cuts.sequences))
    blocks = [
        f"{conclusion(cuts)} Longer ones were not sought (--max-length).{shown}",
        Table(rows, ("rank", "probability", "events")),
        _SEQUENCE_PROBABILITY * any(sequence.probability for _, sequence in ranked),
    ]
    return "Leading minimal cut sequences", list(map(block, blocks))
