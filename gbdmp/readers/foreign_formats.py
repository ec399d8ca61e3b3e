"""Formats that we know of and do not read: what a file is, and what to give instead."""

from __future__ import annotations

import re
from pathlib import Path

_FIGARO = "generate Figaro 0 from the study, and give that .fi file"
_OPEN_PSA = (
    "If that program or a converter can write Open-PSA XML, give that. Otherwise write the gates in YAML, "
    "with the table of events, as CSV, under 'equipment'"
)
_NO_TREE = "which has no fault tree to read; give the model that it was made from, or write one in YAML"
_WORKBOOK = (
    "this is a workbook, and not a model. Name a table of equipment, as .xlsx or CSV, under 'equipment' in a "
    "YAML model; save a condition matrix as CSV"
)
_DOCUMENT = "and not a model; write the model in YAML, as `gbdmp examples` shows"
_ARCHIVE = "; unpack it, and give the model that is in it"

_OF_BYTES = {
    rb"(?s).{4}Standard (Jet|ACE) DB": (
        "this is a Microsoft Access database, which gbdmp cannot read. If it is a study of KB3 or "
        f"RiskSpectrum ModelBuilder, {_FIGARO}. From another program, give Open-PSA XML"
    ),
    rb"SQLite format 3\x00": f"this is an SQLite database, which gbdmp cannot read. {_OPEN_PSA}",
    rb"(?s)PK\x03\x04.*?(xl/workbook\.|opendocument\.spreadsheet)": _WORKBOOK,
    rb"(?s)PK\x03\x04.*?(word/document\.|ppt/presentation\.|opendocument\.)": (
        f"this is an office document, {_DOCUMENT}"
    ),
    rb"PK\x03\x04": f"this is a zip archive{_ARCHIVE}",
    rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|(?s:.{257})ustar[\x00 ][0 ]": (
        f"this is an archive or a compressed file{_ARCHIVE}"
    ),
    rb"(?s)\xd0\xcf\x11\xe0.*?W\x00o\x00r\x00k\x00b\x00o\x00o\x00k\x00": _WORKBOOK,
    rb"\xd0\xcf\x11\xe0": f"this is a Windows compound file, such as an old Office document, {_DOCUMENT}",
    rb"%PDF-": f"this is a PDF document, {_DOCUMENT}",
    rb"\{\\rtf": "this is rich text (RTF); save it as plain text",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": f"this is a picture, {_DOCUMENT}",
}

_XML_ROOT = r"(?s)(?:\s++|(?><\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*+>))*+<"
_JSON_KEY = r'(?s)\s*+\{{.*?"{}"\s*+:'
_AFTER_COMMENTS = r"(?s)(?:\s++|//[^\n]*+|(?>/\*.*?\*/))*+"
_OF_TEXT = {
    _XML_ROOT + r"KB3Import\b": (
        "this is a KB3 script (.kbi), which draws a study and leaves out its defaults; import it into KB3, "
        + _FIGARO
    ),
    _XML_ROOT + r"(?i:html)\b": "this is a web page, and not a model; if it shows one, download the raw file",
    _XML_ROOT + r"svg\b": f"this is a picture, {_DOCUMENT}",
    _XML_ROOT + r"Workbook\b": _WORKBOOK,
    _XML_ROOT + r"pnml\b": f"this is a Petri net in PNML, {_NO_TREE}",
    _JSON_KEY.format("jani-version"): f"this is JANI, which gbdmp writes but does not read, and {_NO_TREE}",
    _JSON_KEY.format("saphiresolveinput"): (
        f"this is the input of SAPHIRE's solver, which gbdmp cannot read. {_OPEN_PSA}"
    ),
    _AFTER_COMMENTS + r"(?:ctmc|dtmc|mdp|ma|pta|pomdp|stochastic|probabilistic)\s.*?\bendmodule\b": (
        f"this is a model in the PRISM language, {_NO_TREE}"
    ),
    _AFTER_COMMENTS + r"(?:domain\s++\w++\s*+[{=]|(?:class|block|node)\s++\w++\s.*?\b(?:end|edon)\b)": (
        "this is AltaRica, which gbdmp writes but does not read; compile it to a fault tree in Open-PSA XML, "
        "or write the model in YAML"
    ),
    r"version https://git-lfs": "this only points to a file in Git LFS; fetch that with `git lfs pull`",
}

_OF_SUFFIX = {
    r"rpp|rsa": "RiskSpectrum PSA",
    r"sra|mard|ftl|bei|jsinp": "SAPHIRE",
    r"caf|rr": "CAFTA",
    r"rb6|rbp|rsr\d*|rsgz\d*": "ReliaSoft BlockSim",
    r"rwbx?|awbx?": "Isograph's Reliability or Availability Workbench",
}


def foreign_content(path: Path, data: bytes, text: str) -> str | None:
    """What to tell the user, if the file is certainly in such a format."""
    for signature, message in _OF_BYTES.items():
        if re.match(signature, data):
            # Other programs keep their projects in databases and archives, and then the suffix says more.
            return foreign_suffix(path) or message
    return next((message for signature, message in _OF_TEXT.items() if re.match(signature, text)), None)


def foreign_suffix(path: Path) -> str | None:
    """The same, where only its name speaks."""
    suffix = path.suffix[1:].lower()
    for suffixes, program in _OF_SUFFIX.items():
        if re.fullmatch(suffixes, suffix):
            return f"by its suffix, this is a file of {program}, which gbdmp cannot read. {_OPEN_PSA}"
    if suffix in ("mdb", "accdb", "kbi"):
        return f"by its suffix, this may be a study of KB3, which gbdmp cannot read; {_FIGARO}"
    if suffix in ("prism", "sm", "pm", "nm", "jani"):
        return f"by its suffix, this is a model in JANI or the PRISM language, {_NO_TREE}"
    return None
