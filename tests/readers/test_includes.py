"""`include`, and models that are made of several files."""

import pickle

import pytest

import gbdmp
from gbdmp.explorer.session import Session, Settings
from gbdmp.model.scenario import Scenario, ScenarioStep
from gbdmp.readers.load import with_parameters

LIBRARY = """
name: A library
parameters: {lam: 1e-3, unused: 1}
subsystems:
  pair: {components: {P: {count: 2, failure_rate: lam}}, gates: {g: {parallel: [P]}}}
  other: {components: {c: {}}}
"""
MODEL = "include: lib/library.yaml\nparameters: {twice: 2 * lam}\n"
MODEL += "components: {X: {subsystem: pair}, A: {mttf: 1 / twice}}\n"
GATES = "gates: {plant: {series: [X, A]}}\n"


@pytest.fixture
def library(tmp_path, write):
    (tmp_path / "lib").mkdir()
    return write(LIBRARY, "lib/library.yaml")


def refusal(path):
    with pytest.raises(gbdmp.ModelError) as caught:
        gbdmp.load(path)
    return str(caught.value).replace(f"{path.parent}/", "")


def test_a_library_may_hold_more_than_is_used(library, write):
    model = gbdmp.load(write(MODEL + GATES))
    assert (model.name, model.warnings, list(model.components)) == ("model", (), ["X.P.1", "X.P.2", "A"])
    [warning] = gbdmp.load(write(MODEL + GATES), {"unused": 2}).warnings
    assert warning.message == "nothing uses the parameter 'unused'"


def test_paths_are_relative_to_the_including_file_and_a_diamond_is_fine(library, write):
    write("include: library.yaml\nequipment: list.csv", "lib/left.yaml")
    write("tag,mttf\nB,5", "lib/list.csv")
    write(
        "INCLUDE: [..\\lib\\library.yaml]\ncomponents: {C: {mttf: 2}}\ntriggers: [B -> C]", "lib/right.yaml"
    )
    model = gbdmp.load(write("include: [lib/left.yaml, lib/right.yaml]\ngates: {g: {and: [B, C]}}"))
    assert ({*model.components}, len(model.triggers)) == ({"B", "C"}, 1)
    assert {path.name for path in model.origin.files} == {
        "left.yaml",
        "right.yaml",
        "library.yaml",
        "list.csv",
    }


@pytest.mark.parametrize(
    ("included", "own", "words"),
    [
        (
            "components: {A: {}}",
            "",
            "model.yaml:2:14: 'A' is defined twice in components: here, and at a.yaml:1:14",
        ),
        (
            "gates: {A: {or: [A]}}",
            "",
            "a.yaml:1:9: the name 'A' is already used in components, at model.yaml:2:14",
        ),
        ("\ncomponents: {B: {mttf: -1}}", "", "a.yaml:2:24: a mean time cannot be negative"),
        ("teams: {}", "", "a.yaml:1:1: unknown key 'teams'"),
        ("format: 9", "", "a.yaml:1:9: this file has format 9"),
        ("horizon: 1", "horizon: 2", "model.yaml:3:10: 'horizon' is given twice: here, and at a.yaml:1:10"),
        ("time_unit: years", "", "a.yaml:1:12: this file has the time_unit 'years', but the model"),
        ("time_unit: h", "time_unit: days", "they must agree"),
        ("include: model.yaml", "", "a.yaml:1:10: 'model.yaml' includes itself: model.yaml includes a.yaml"),
        ("include: none.yaml", "", "a.yaml:1:10: there is no file none.yaml"),
    ],
)
def test_errors_name_their_files(write, included, own, words):
    write(included, "a.yaml")
    assert words in refusal(write("include: a.yaml\ncomponents: {A: {}}\n" + own))


def test_a_long_chain_of_includes(write):
    for number in range(60):
        write(f"include: [{number + 1}.yaml, {number + 1}.yaml]", f"{number}.yaml")
    assert "limit of 50 levels" in refusal(write("include: 0.yaml"))


def test_a_loaded_model_needs_none_of_its_files(library, write):
    table = write("tag,group,failure rate\nB,more,3 * lam", "list.csv")
    path = write(MODEL + "equipment: list.csv\n" + GATES.replace("A]", "A, more]"))
    model, expected = gbdmp.load(path), gbdmp.load(path, {"lam": 5e-3})
    for each in (library, table, path):
        each.unlink()
    changed = with_parameters(pickle.loads(pickle.dumps(model)), {"lam": 5e-3})
    exported = gbdmp.load(write(gbdmp.export(changed, "yaml")))
    for copy in (changed, exported):
        assert (copy, copy.groups, copy.instances) == (expected, expected.groups, expected.instances)


def test_the_stepper_follows_every_file(library, write):
    path = write(MODEL + GATES)
    session = Session(gbdmp.load(path), Scenario(path, (ScenarioStep(),)), Settings(None, {}, {}), 1)
    assert not session.follow_the_file()
    library.write_text(LIBRARY.replace("count: 2", "count: 3 "))
    assert session.follow_the_file()
    assert "X.P.3" in session.timeline.model.components
    write(MODEL + GATES + "equipment: new.csv")
    assert session.follow_the_file()
    assert "there is no file" in session.error
    assert not session.follow_the_file()
    write("tag,mttf\nB,5", "new.csv")
    assert session.follow_the_file()
    assert (session.error, "B" in session.timeline.model.components) == ("", True)
