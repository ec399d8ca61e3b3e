"""Figaro 0: the bundled example with changes, and the published studies of the corpus."""

import random
import re
from dataclasses import replace

import pytest

import gbdmp
from tests.support.cases import check_case
from tests.support.data import CORPUS, SCENARIOS, close, corpus_cases, scenario

ENGLISH = (SCENARIOS / "power_supply.fi").read_text()
PHASE_IN_FRENCH = """
ORDRE_DES_ETAPES initialisation; propagation_effet_real; propagation_effet_soll; propagation_feuilles; tops;
NOMS_DES_GROUPES simu;
OBJET OPTIONS EST_UN GLOBAL_TYPE; CONSTANTE
  filtrer_evts_pertinents DOMAINE BOOLEEN = FAUX; systeme_reparable DOMAINE BOOLEEN = FAUX;
OBJET l_1 EST_UN lien_logique;
OBJET OR EST_UN evt_indes; INTERFACE aval = real;
  CONSTANTE calcul_soll DOMAINE 'toujours_vrai' = 'toujours_vrai';
  forcer_evt_pertinent DOMAINE BOOLEEN = VRAI;
  INTERACTION
  a GROUPE simu ETAPE propagation_effet_real SI real DE real ALORS real DE OR <-- VRAI;
  b GROUPE simu ETAPE propagation_feuilles ALORS real_avant DE OR <-- real DE OR;
OBJET real EST_UN feuille_phase; INTERFACE amont = OR;
  CONSTANTE calcul_soll DOMAINE 'toujours_vrai' = 'toujours_vrai';
  forcer_evt_pertinent DOMAINE BOOLEEN = FAUX;
  duree DOMAINE REEL = 3; Type_de_loi DOMAINE 'exponentiel' 'temps_constant' = 'exponentiel';
  ATTRIBUT en_cours LIBELLE "déjà (* commencée" DOMAINE BOOLEEN = VRAI;
  INTERACTION
  a ETAPE initialisation ALORS real DE real <-- en_cours DE real;
  b ETAPE propagation_feuilles ALORS real_avant DE real <-- real DE real;
  c ETAPE propagation_feuilles SI (soll_avant DE real ET (NON soll DE real)) ET (en_cours DE real = FAUX)
    ALORS debut_phase DE real <-- VRAI;
  d ETAPE tops ALORS soll_avant DE real <-- soll DE real;
  OCCURRENCE
  e SI debut_phase DE real IL_PEUT_SE_PRODUIRE TRANSITION debut LOI INS (1)
    PROVOQUE debut_phase DE real <-- FAUX, en_cours DE real <-- VRAI;
  f SI en_cours DE real IL_PEUT_SE_PRODUIRE TRANSITION fin LOI EXP (0.333333)
    PROVOQUE en_cours DE real <-- FAUX;
"""


@pytest.fixture
def load(write):
    return lambda text: gbdmp.load(write(text, "study.fi"))


def edited(old, new, text=ENGLISH):
    assert old in text
    return text.replace(old, new, 1)


def test_the_example_is_the_same_in_both_formats(load):
    read, ours = load(ENGLISH), scenario("power_supply")
    assert (read.components, read.triggers, read.bdmp) == (ours.components, ours.triggers, ours.bdmp)
    assert {name: gate for name, gate in read.gates.items() if name != "UE"} == ours.gates
    assert read.warnings == ()


def test_the_export_is_the_same_model(load, write):
    model = load(ENGLISH)
    text = gbdmp.export(model, "yaml")
    assert "  diesel_A_start: {on_demand: 0.02, repair_rate: 0.05, after: [breaker_stays_shut]}\n" in text
    assert gbdmp.load(write(text)) == model


@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_french_in_windows_1252_keeps_the_names_of_objects(load, ending):
    model = load(PHASE_IN_FRENCH.replace("\n", ending).encode("cp1252"))
    assert (model.top, list(model.components), model.warnings) == ("OR", ["real"], ())
    assert gbdmp.solve(model, horizon=3).unavailability.value[-1] == close(0.36787944117)


def test_a_rate_that_stands_for_never_is_0(load):
    text = edited("EXP (0.25)", "EXP (1e-200)", edited("mu DOMAIN REAL = 0.25", "mu DOMAIN REAL = 1e-200"))
    assert load(text).components["grid"].process.fails_for_good


def test_names_may_hold_dots_and_comments_may_acknowledge(load, write):
    text = ENGLISH.replace("train_A_lost", "train.1")
    model = load(re.sub(r"diesel_B\b", "train.1.b", text) + "(* acknowledge: an old warning *)")
    assert model.trigger_origin["train_B_lost"] == "train.1"
    assert "an old warning" in model.warnings[0].message
    assert gbdmp.load(write(gbdmp.export(model, "yaml"))) == model


def test_a_wide_gate_may_have_brackets_round_each_pair(load):
    rule = "S OF grid OR S OF transformer THEN"
    wide = "(" * 5000 + "S OF transformer" + " OR S OF grid)" * 5000 + " THEN"
    assert load(edited(rule, wide)) == load(ENGLISH)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("(0.0002)", "(0.000201)", r"the rule 'r\d' of 'grid' does not follow .* EXP \(0.0002\)"),
        ("INS (0.98)", "INS (0.97)", "of 'diesel_A_start' does not follow"),
        ("S OF grid OR S OF transformer", "S OF grid AND S OF transformer", "of 'normal_supply_lost'"),
        ("min_acceptable DOMAIN INTEGER = 2", "min_acceptable DOMAIN INTEGER = 1", "of 'fuel_pumps'"),
        ("= 'rep_second';", "= 'rep_all';", "of 'fire' does not follow"),
        ("    all_previous = breaker_stays_shut;", "", "of 'diesel_A_start' does not follow"),
        ("= 'according_to_article';", "= 'maximum';", "of 'normal_supply_lost' does not follow"),
        ("trimming DOMAIN BOOLEAN = TRUE", "trimming DOMAIN BOOLEAN = FALSE", "of 'grid' does not follow"),
        ("repairable_system DOMAIN BOOLEAN = TRUE", "repairable_system DOMAIN BOOLEAN = FALSE", "of 'grid'"),
        ("r2 STEP propagate_leaves THEN already_S OF UE <-- S OF UE;", "", "'UE' lacks a rule"),
        ("  OCCURRENCE", "OCCURRENCE x IF failF OF grid MAY_OCCUR REPAIR r DIST EXP (0.25) "
         "INDUCING failF OF grid <-- FALSE;", "of 'grid' does not follow"),
        ("grid IS_A f_leaf", "grid IS_A aa_leaf", "'grid' has the type 'aa_leaf'"),
        ("IS_A or_gate", "IS_A approx_or_gate", "the full BDMP knowledge base"),
        ("failF DOMAIN", "waiting_for_rep DOMAIN BOOLEAN = FALSE; failF DOMAIN", "repair team"),
        ("IS_A or_gate", "IS_A undes_event", "one undes_event"),
        ("IS_A undes_event", "IS_A place", "not a BDMP"),
        ("failF DOMAIN BOOLEAN = FALSE", "failF DOMAIN BOOLEAN = TRUE", "start with a failure"),
        ("nb_OK DOMAIN INTEGER = 3", "nb_OK DOMAIN INTEGER = 2", "start with a failure"),
        ("BOOLEAN REINITIALISATION TRUE", "BOOLEAN = TRUE", "'required' of 'UE' does not begin"),
        ("    gamma", "failI_FROZEN DOMAIN BOOLEAN = TRUE; gamma", "'failI_FROZEN' .* can only be FALSE"),
        ("    gamma", "when_to_check DOMAIN 'a' = 'req_to_not_req'; gamma", "can only be not_req_to_req"),
        ("mu DOMAIN REAL = 0.25", "mu DOMAIN REAL = -0.25", "not a negative one"),
        ("sons = grid transformer", "sons = grid transformr", "did you mean 'transformer'"),
        ("    triggers = backup_lost;", "", "does not have 'backup_lost' in its 'triggers'"),
        ("OBJECT transformer", "OBJECT grid", "already defined on line"),
        ("  propagate_leaves;", "", "the steps of a BDMP"),
        ("OBJECT grid", "(* OBJECT grid", "never closed"),
        ("S OF grid OR", "(" * 100_001, "limit of 100,000"),
        ("S OF grid OR", "NOT " * 200 + "S OF grid OR", "limit of 100 levels"),
        ("S OF grid OR", "AT_LEAST 2 WITHIN (" * 200, "limit of 100 levels"),
    ],
    ids=lambda text: text[:30],
)  # fmt: skip
def test_refusals_are_located(load, old, new, words):
    with pytest.raises(gbdmp.ModelError, match=rf"study.fi:\d+:\d+: .*{words}"):
        load(edited(old, new))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("STEPS_ORDER a;\nCLASS leaf;\n  CONSTANT mu DOMAIN REAL DEFAULT 0.1;", "2:1: .* knowledge base"),
        ("TYPE feuille SORTE_DE noeud;", "1:1: .* knowledge base"),
        ("OBJECT a IS_A f_leaf; CONSTANT mu = 0.1;", "1:10: .* facts base"),
        ("(* nothing *)", "is empty"),
        ("top: a", "not Figaro 0"),
    ],
)
def test_other_kinds_of_file_say_what_to_export(load, text, words):
    with pytest.raises(gbdmp.ModelError, match=f"{words}.* generate Figaro 0"):
        load(text)


def test_a_file_past_the_limit_is_refused(load):
    with pytest.raises(gbdmp.ModelError, match="16 MiB"):
        load(ENGLISH + " " * 2**24)


def test_damaged_text_ends_in_a_located_error_or_changes_nothing(load):
    rng = random.Random(1)
    for text, times in ((ENGLISH, 60), (PHASE_IN_FRENCH, 600)):
        tokens, sound = re.findall(r"\s+|[\w.]+|.", text), load(text)
        for _ in range(times):
            damaged, place = list(tokens), rng.randrange(len(tokens))
            stray = rng.choice([rng.choice(tokens), "", "1e999", "0", "(", "'", '"', "\0", "é", "-"])
            damaged[place : place + rng.choice([0, 1, 1, 9, len(tokens)])] = [stray]
            try:
                model = load("".join(damaged))
            except gbdmp.ModelError as error:
                assert error.problems
                assert all(problem.where.line for problem in error.problems)
            else:
                assert replace(model, components=sound.components) == sound
                assert model.components.keys() == sound.components.keys()


# benchmarks/figaro.py solves these too.
SLOW = ("vgs", "edcc_04", "edcc_17", "edcc_50")


@pytest.mark.parametrize(
    "case", [case for case in corpus_cases("figaro/cases.json") if not str(case.id).startswith(SLOW)]
)
def test_published_values(case, write):
    model = gbdmp.load(CORPUS / "figaro" / case["file"])
    solved = gbdmp.solve(model, times=[float(case["args"].split()[-1])])
    found = {name: getattr(solved, name).value[-1] for name in case["expect"]}
    assert found == close(case["expect"], case["tolerance"])
    assert gbdmp.load(write(gbdmp.export(model, "yaml"))) == model


@pytest.mark.parametrize("case", corpus_cases("figaro/refused.json"))
def test_published_files_that_are_refused(run, case):
    check_case(run, case | {"file": CORPUS / "figaro" / case["file"]})


@pytest.mark.parametrize("case", corpus_cases("figaro/large.json"))
def test_large_studies_load(case):
    assert len(gbdmp.load(CORPUS / "figaro" / case["file"]).components) > 50
