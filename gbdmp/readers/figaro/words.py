"""The keywords of Figaro 0 and the names of the BDMP knowledge base, with their French spellings."""

from __future__ import annotations


def _pairs(text: str) -> dict[str, str]:
    """From French to English. A word that stands alone is the same in both."""
    return {word.split(":")[-1]: word.split(":")[0] for word in text.split()}


FRENCH_KEYWORDS = _pairs(
    """
    STEPS_ORDER:ORDRE_DES_ETAPES GROUP_NAMES:NOMS_DES_GROUPES OBJECT:OBJET IS_A:EST_UN INTERFACE
    CONSTANT:CONSTANTE ATTRIBUTE:ATTRIBUT LABEL:LIBELLE DOMAIN:DOMAINE REINITIALISATION INTERACTION
    GROUP:GROUPE STEP:ETAPE IF:SI THEN:ALORS ELSE:SINON OCCURRENCE MAY_OCCUR:IL_PEUT_SE_PRODUIRE
    OR_ELSE:OU_BIEN FAULT:DEFAILLANCE REPAIR:REPARATION TRANSITION DIST:LOI INDUCING:PROVOQUE OF:DE
    BOOLEAN:BOOLEEN INTEGER:ENTIER REAL:REEL OR:OU AND:ET NOT:NON AT_LEAST:AU_MOINS WITHIN:PARMI
    TRUE:VRAI FALSE:FAUX
    """
)
ENGLISH_KEYWORDS = {word: word for word in FRENCH_KEYWORDS.values()}

_NAMES = _pairs(
    """
    initialization:initialisation propagate_effect_S:propagation_effet_real
    propagate_effect_required:propagation_effet_soll propagate_leaves:propagation_feuilles

    undes_event:evt_indes and_gate:porte_et or_gate:porte_ou k_out_of_n_gate:porte_k_sur_n
    then_gate:porte_puis f_leaf:feuille_f sf_leaf:feuille_af i_leaf:feuille_i multiple_leaf:feuille_mult
    phase_leaf:feuille_phase

    sons:aval fathers:amont triggers:declenche triggered_by:declenchant first:d_abord second:ensuite
    previous:precedent all_previous:tous_precedents

    S:real already_S:real_avant required:soll already_required:soll_avant relevant_evt:evt_pertinent
    failF:deff failS:defa failI:defi already_standby:attente_avant to_be_fired:a_declencher
    in_progress:en_cours start_phase:debut_phase nb_being_repaired:nb_rep_en_cours group_loss:perte_groupe

    repairable_system:systeme_reparable trimming:filtrer_evts_pertinents trimming_option:type_filtrage
    calculate_required:calcul_soll force_relevant_events:forcer_evt_pertinent step_down:front_descendant
    standby_lambda:lambda_attente number_of_items:effectif number_of_repairmen:nb_reparateurs
    min_acceptable:nb_requis duration:duree when_to_check:quand_declencher Dist_kind:Type_de_loi
    to_be_taken_into_account:a_prendre_en_compte
    failF_FROZEN:deff_FIGE failS_FROZEN:defa_FIGE failI_FROZEN:defi_FIGE

    according_to_article:selon_article maximum:maximal
    fn_fathers_and_trig:fn_amont_et_decl fn_fathers_opp_trig:fn_amont_inv_decl
    equal_to_S_trig:egal_a_real_decl opposite_to_S_trig:contraire_real_decl
    always_true:toujours_vrai always_false:toujours_faux
    rep_any:rep_quelconque rep_first:rep_d_abord rep_second:rep_ensuite rep_all:rep_tout
    not_req_to_req:non_soll_vers_soll exponential:exponentiel
    """
)


def in_english(name: str) -> str:
    """A name of the knowledge base, and never that of an object."""
    return _NAMES.get(name, name)
