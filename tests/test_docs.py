"""The examples in the docs run, and say what the product says."""

import re
import shlex
import shutil

import pytest
from matplotlib import pyplot

import gbdmp
from tests.support.data import ROOT, SCENARIOS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(document, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", document.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def pages_with(language):
    return pytest.mark.parametrize(
        "document", [p for p in PAGES if blocks(p, language)], ids=lambda document: document.name
    )


def without_timings(text):
    return re.sub(r"in \d+\.\d\d s", "in ? s", text).strip()


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    shutil.copytree(SCENARIOS, tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)


@pages_with("python")
def test_python_examples(document):
    exec("\n".join(blocks(document, "python")), {})
    pyplot.close("all")


@pages_with("console")
def test_transcripts(document, run):
    for block in blocks(document, "console"):
        for command, output in re.findall(r"^\$ gbdmp (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
            shown = ".*".join(map(re.escape, without_timings(output).split("[...]")))
            result = run(*shlex.split(command))
            assert result.exit_code == 0, result.stderr
            printed = without_timings(result.stdout)
            assert re.fullmatch(shown, printed, re.DOTALL), printed


def test_the_readme_shows_the_model_that_it_runs():
    assert blocks(PAGES[0], "yaml")[0] == (SCENARIOS / "two_pumps.yaml").read_text()


@pytest.mark.parametrize(
    "text", blocks(ROOT / "docs/maintenance.md", "yaml"), ids=lambda text: text.splitlines()[0]
)
def test_the_models_of_maintenance_give_what_their_comments_say(text, write):
    model = gbdmp.load(write(text))
    assert not model.warnings
    stated = float(re.search(r"mean unavailability (\S+)", text)[1])
    estimate = gbdmp.simulate(model, runs=20_000, seed=1).mean_unavailability
    assert estimate.value == pytest.approx(stated, abs=estimate.high - estimate.low + 1e-12)
    assert estimate.high - estimate.low < stated


def test_links_lead_somewhere():
    for document in PAGES:
        for link in re.findall(r"\]\(([^)#:]+)[)#]", document.read_text(encoding="utf-8")):
            assert (document.parent / link).exists(), (document.name, link)
