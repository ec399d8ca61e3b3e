"""A file's format is told by its content where the suffix misleads."""

import gzip
import io
import os
import random
import zipfile
from pathlib import Path

import openpyxl
import pytest

import gbdmp
from gbdmp.readers.formats import identified
from tests.support.data import ROOT

TEXTS = {
    "native": "# toplevel T;\ncomponents: {a: {failure_rate: 2}}\n",
    "galileo": '/* note: 1 */ // {\n"a" lambda=2;\nTopLevel "a";\n',
    "openpsa": """<?xml version="1.0"?><opsa-mef><define-fault-tree name="t">
<define-gate name="T"><or><basic-event name="a"/></or></define-gate>
<define-basic-event name="a"><float value="0.5"/></define-basic-event></define-fault-tree></opsa-mef>""",
}
SUFFIXES = ("", ".txt", ".yaml", ".json", ".dft", ".XML", ".opsa", ".fi", ".csv", ".rr")


def written(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


@pytest.mark.parametrize("format", TEXTS)
def test_a_model_opens_under_any_suffix_and_encoding(tmp_path, format):
    for suffix in SUFFIXES:
        for encoding in ("utf-8", "utf-8-sig", "utf-16"):
            text = TEXTS[format].replace("\n", "\r\n")
            model = gbdmp.load(written(tmp_path, f"m{suffix}", text.encode(encoding)))
            assert (model.origin.format, list(model.components)) == (format, ["a"])
            assert model.horizon_is_assumed == (format != "native")


@pytest.mark.parametrize(
    "text", ["(* a: b *)\r\nSTEPS_ORDER\r\n x;", "ORDRE_DES_ETAPES x;", "OBJET a EST_UN b;", "CLASS pump;"]
)
def test_figaro_goes_to_its_reader(tmp_path, text):
    assert {identified(written(tmp_path, f"m{suffix}", text)).format for suffix in SUFFIXES} == {"figaro"}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.yaml", 'description: |\n  toplevel "T";\ncomponents: {a: {mttf: 1}}'),
        ("m.json", '{"components": {"a": {"mttf": 1}, "jani-version": {"mttf": 1}}}'),
        ("m.dft", "STEPS_ORDER or a;\ntoplevel STEPS_ORDER;\na lambda=1;"),
        ("m.dft", "<T> or a;\ntoplevel <T>;\na lambda=1;"),
        ("m.dft", "class or a; end lambda=1; a lambda=1; toplevel class;"),
    ],
)
def test_a_file_that_reads_as_its_suffix_says_is_read_so(tmp_path, name, text):
    assert "a" in gbdmp.load(written(tmp_path, name, text)).components


def zipped(member):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr(member, "x")
    return data.getvalue()


def workbook():
    openpyxl.Workbook().save(data := io.BytesIO())
    return data.getvalue()


ACCESS = b"\x00\x01\x00\x00Standard Jet DB\x00" + bytes(100)
FOREIGN = [
    ("study.mdb", ACCESS, "KB3.*Figaro 0"),
    ("study.fi", ACCESS.replace(b"Jet", b"ACE"), "Access database.*Figaro 0"),
    ("study.xml", '<?xml version="1.0"?>\n<KB3Import Nom="x"/>', "KB3 script.*Figaro 0"),
    ("plant.rr", ACCESS, "CAFTA.*Open-PSA"),
    ("plant.RPP", b"\x01\x02", "RiskSpectrum"),
    ("plant.ftl", "P, T =\nT OR A B\n^EOS", "SAPHIRE"),
    ("plant.json", '{"version": "1.0", "saphiresolveinput": {}}', "SAPHIRE"),
    ("plant.rsgz20", gzip.compress(b"x"), "BlockSim"),
    ("plant.awb", zipped("x"), "Isograph"),
    ("m.txt", "// a queue\nctmc\nmodule q\n s: [0..1];\nendmodule", "PRISM"),
    ("m.yaml", workbook(), "workbook.*equipment"),
    ("m.csv", workbook(), "workbook.*CSV"),
    ("m.docx", zipped("word/document.xml"), "office document"),
    ("m.zip", zipped("m.yaml"), "zip archive; unpack"),
    ("m.dft", gzip.compress(b"toplevel a;"), "compressed"),
    ("m.pdf", b"%PDF-1.7\n", "PDF"),
    ("m.dft", "\n<!DOCTYPE html>\n<html lang='en'>", "web page"),
    ("m.xml", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
]


@pytest.mark.parametrize(("name", "content", "message"), FOREIGN, ids=[case[2] for case in FOREIGN])
def test_a_format_that_is_not_read_is_named(tmp_path, name, content, message):
    with pytest.raises(gbdmp.ModelError, match=f"{name}:1:1: .*{message}"):
        gbdmp.load(written(tmp_path, name, content))


@pytest.mark.parametrize(("to", "name"), [("jani", "JANI"), ("altarica", "AltaRica")])
def test_our_own_exports_are_named(tmp_path, to, name):
    text = str(gbdmp.export(ROOT / "scenarios/two_pumps.yaml", to))
    with pytest.raises(gbdmp.ModelError, match=f"this is {name}, which gbdmp writes but does not read"):
        gbdmp.load(written(tmp_path, "m.txt", text))


@pytest.mark.skipif(not Path("/dev/fd").is_dir(), reason="needs a path for a pipe")
def test_a_pipe_is_read_once():
    way_out, way_in = os.pipe()
    os.write(way_in, TEXTS["galileo"].encode())
    os.close(way_in)
    assert gbdmp.load(f"/dev/fd/{way_out}").top == "a"
    os.close(way_out)


def test_damaged_files_under_any_suffix_end_in_a_located_error(tmp_path):
    rng, refused = random.Random(1), 0
    samples = [*TEXTS.values(), *(content for _, content, _ in FOREIGN)]
    for _ in range(300):
        sample = rng.choice(samples)
        data = bytearray(sample.encode() if isinstance(sample, str) else sample)
        start = rng.randrange(len(data))
        data[start : start + rng.randrange(9)] = rng.randbytes(rng.randrange(3))
        try:
            gbdmp.load(written(tmp_path, "m" + rng.choice([s for s in SUFFIXES if s != ".fi"]), bytes(data)))
        except gbdmp.ModelError as error:
            refused += 1
            assert all(problem.where for problem in error.problems)
    assert refused > 200
