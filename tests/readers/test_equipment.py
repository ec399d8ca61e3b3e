"""Equipment tables as spreadsheets save them, against the same components written in the model."""

import datetime
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import gbdmp
from tests.support.data import close

GATES = {"gates": {"plant": {"need": 2, "of": ["pumps"]}}}
CLEAN = "tag,group,MTBF (years),MTTR (h),demand_failure\nPé,pumps,2.5,12,\n101,pumps,3,1.125,0.02\n"
GERMAN = re.sub(r"(\d)\.(\d)", r"\1,\2", CLEAN.replace(",", ";"))
HEADER = ["Tag", "Group", "MTBF (years)", "MTTR (h)", "Demand failure"]
ROWS = [["Pé", "pumps", 2.5, 12, None], [101, "pumps", 3, 1.125, 0.02]]
EXPECTED = gbdmp.load(
    {
        "time_unit": "h",
        "components": {
            "Pé": {"mttf": 21900, "mttr": 12},
            "101": {"mttf": 26280, "mttr": 1.125, "demand_failure": 0.02},
        },
        "gates": {"plant": {"or": ["Pé", "101"]}},
    }
)


def loaded(equipment, **rest):
    return gbdmp.load({"equipment": equipment, **(rest or GATES)})


def refusal(equipment, **rest):
    with pytest.raises(gbdmp.ModelError) as caught:
        loaded(equipment, **rest)
    return str(caught.value)


def rate_of(equipment, **rest):
    [component] = loaded(equipment, horizon=1, **rest).components.values()
    return component.process.transitions[0].rate


@pytest.fixture
def workbook(tmp_path):
    def workbook(rows, change=lambda sheet: None):
        book = openpyxl.Workbook()
        book.active.title = "Pumps"
        for row in rows:
            book.active.append(row)
        change(book.active)
        book.save(tmp_path / "list.xlsx")
        return tmp_path / "list.xlsx"

    return workbook


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        GERMAN,
        "sep=;\n" + GERMAN,
        CLEAN.replace("12", "１２") + "Total,,5.5,13.125,\n",
        GERMAN.replace(";", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        GERMAN.encode("cp1252"),
        "Pumps, by tag, name, and so on, rev. 2;;;;\n;;;;\n"
        + GERMAN.replace("\n101", "\n;;;;\n\n101")
        + ";;;;\n",
        "".join(f",{line},,\n" for line in CLEAN.splitlines()),
        "".join(f"{i or ''},{line}\n" for i, line in enumerate(CLEAN.splitlines())),
        CLEAN.replace("2.5", '"2,5"').replace("1.125", '"1,125"').replace("0.02", "2 %"),
        CLEAN.replace("\n101", "\n" + CLEAN.splitlines()[0] + "\nSpare pumps\n101") + "Source: the vendor\n",
        CLEAN.replace("MTTR (h)", '"MTTR\n[hours]"')
        .replace("12,\n", "0.5 days,-\n")
        .replace("101", '="101"'),
        CLEAN.replace("MTBF (years),MTTR (h),demand_failure", "mtbf,mttr,demand failure\n,,years,[h],-"),
        CLEAN.replace("tag,", "Tag No.,").replace("MTBF (years)", "mtbf_years").replace(" (h)", " in hours"),
        GERMAN.replace("(years)", "(h)").replace("2,5", "21.900,0").replace(";3;", ";26\xa0280;"),
    ],
)
def test_csv_as_it_is_saved(write, content):
    assert loaded(write(content, "list.csv")) == EXPECTED


@pytest.mark.parametrize(
    ("heading", "cell", "per_hour"),
    [
        ("failure rate (FIT)", "120", 120e-9),
        ("Failure rate [1/year]", "2", 2 / 8760),
        ("failure_rate (/h)", "2E-06", 2e-6),
        ("failure rate per year", "1/4", 0.25 / 8760),
        ("Failure Rate (failures/yr)", "2", 2 / 8760),
        ("failure rate (per million hours)", "3", 3e-6),
        ("failure rate (1/10^6 h)", "3", 3e-6),
        ("failure rate (10⁻⁶/h)", "3", 3e-6),
        ("failure rate (x1e-6 h⁻¹)", "3", 3e-6),
        ("failure rate (FIT)", "2 per year", 2 / 8760),
        ("MTTF / days", "2", 1 / 48),
        ("MTTF (1000 h)", "2", 1 / 2000),
        ("MTTF (days)", "n + 1", 1 / 96),
        ("MTTF (days)", "life", 1 / 8760),
        ("MTTF", '"1,000,000"', 1e-6),
        ("time to failure", '"{law: exponential, rate: 0.25}"', 0.25),
    ],
)
def test_units_in_headings(write, heading, cell, per_hour):
    table = write(f"name,{heading}\nA,{cell}", "list.csv")
    assert rate_of(table, parameters={"n": 3, "life": "1 year", "h": 7}) == close(per_hour, 1e-14)


def test_a_heading_may_name_the_models_own_unit(write):
    assert rate_of(write("tag,MTTF (cycles)\nA,4", "list.csv"), time_unit="cycles") == 0.25


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('tag,mttf\nA,"1,000"', ":2:2: '1,000' may have a thousands separator or a decimal mark"),
        ('tag,mttf\nA,"1,000"\nB,2.5', ":2:2: '1,000' may have"),
        ("tag;mttf\nA;1,000 h", ":2:2: '1,000' may have"),
        ("tag;mttf\nA;8.760", ":2:2: '8.760' may have"),
        ("tag\tmttf\nA\t2,5\nB\t8.760", ":3:2: '8.760' may have"),
        ("tag,mttf\nA,2,5", ":2:3: this cell lies beyond the last heading"),
        *(
            (f"tag;mttf\nA;{date}", ":2:2: this cell holds a date")
            for date in ("02. Mai", "1-Feb", "1/2/2024", "2024-01-02", "8:30")
        ),
        ("tag,mttf\nA,10-5", ":2:2: '10-5' is a range"),
        ("tag,mttf\nA,#DIV/0!", ":2:2: this cell holds the spreadsheet's error #DIV/0!"),
        ("tag,mttf\nA,=B1*2", ":2:2: this cell has a formula"),
        ("tag,mttf\nA,n/a", "leave the cell empty"),
        ("Title\n\ntag,mttf\n\nA,-3", ":5:2: a mean time cannot be negative"),
        ("tag,MTTF (FIT)\nA,3", ":2:2: expected a time"),
        ("tag,MTTF (shifts)\nA,3", ":1:2: the column 'MTTF (shifts)' has the unknown unit 'shifts'"),
        ("tag,mttf,MTTF (h)\nA,3,3", ":1:3: the columns 'mttf' and 'MTTF (h)' both give 'mttf'"),
        ("tag,mttf\nA,3\nA,4", ":3:1: 'A' is defined twice in components: here, and at"),
        ("tag,group,mttf\nA,pumps,3\nB,Pumps.,4", ":3:2: the group 'Pumps.' is spelt 'pumps' at"),
        ("tag,mttf\nA,3\n,4", ":3:1: this row has data, but no tag"),
        ('tag,mttf,description\nA,3,"open\nB,4,x', ":2:1: this is not valid CSV: a quote"),
        ("item,mttf\nA,3", ":1:1: the equipment table needs a 'name' or 'tag' column"),
        ("tag,lambda\nA,3", ":1:1: the equipment table needs a column of data"),
        ("", ":1:1: found no header"),
    ],
)
def test_what_is_not_guessed(write, content, words):
    assert words in refusal(write(content, "list.csv"), horizon=1)


def test_what_is_left_out_is_warned_of(write):
    table = write(
        "tag,name,group,mttf,maker,MTTR source\nA,Feed,g,3,x,y\nB,Spare,g,,,\nC\nEnd of list", "list.csv"
    )
    model = loaded(table, gates={"top": {"and": ["g", "C"]}})
    assert list(model.components) == ["A", "B", "C"]
    assert [w.message for w in model.warnings] == [
        "these columns are not keys of a component, and are left out: 'maker', 'MTTR source', 'name'",
        "the table has no data for 'B', 'C', which therefore never fails",
        "the row 'End of list' is taken as a note or a total, and left out",
    ]


def test_rows_may_have_counts_and_subsystems(write):
    table = write("tag,group,count,subsystem,mttf,parameters\nP,g,2,,5,\nT,g,,s,,{x: 4}", "list.csv")
    subsystem = {"parameters": {"x": 1}, "components": {"c": {"failure_rate": "x"}}}
    model = loaded(table, subsystems={"s": subsystem}, gates={"top": {"or": ["g"]}})
    assert model.children["top"] == ("P.1", "P.2", "T")
    assert model.components["T.c"].process.transitions[0].rate == 4


def test_a_workbook_as_it_is_kept(workbook):
    def decorate(sheet):
        sheet.merge_cells("A1:E1")
        sheet.merge_cells("B4:B6")
        sheet["E6"].number_format = "0.0%"
        sheet["F3"], sheet["F4"], sheet["F6"] = "Installed", datetime.date(2020, 1, 2), "=1+1"
        sheet.parent.create_sheet("Cover", 0).append(["Name", "Date"])
        hidden = sheet.parent.create_sheet("Old")
        hidden.append(HEADER), hidden.append(ROWS[0])
        hidden.sheet_state = "hidden"

    header = [*HEADER[:4], "Demand failure (%)"]
    model = loaded(workbook([["Pump list"], [], header, ROWS[0], [], ROWS[1]], decorate))
    assert model == EXPECTED
    for name in ("'Cover'", "'Old'", "'Installed'"):
        assert any(name in warning.message for warning in model.warnings)


def test_several_sheets(workbook):
    def add_another(sheet):
        other = sheet.parent.create_sheet("More")
        other.append(HEADER[::-1]), other.append(ROWS[1][::-1])

    path = workbook([HEADER, ROWS[0]], add_another)
    assert loaded(path) == EXPECTED
    assert list(loaded({"file": path, "sheet": "More"}, horizon=1).components) == ["101"]
    assert "did you mean 'More'?" in refusal({"file": path, "sheet": "Mores"})


def test_a_tag_keeps_the_zeros_that_it_is_shown_with(workbook):
    path = workbook([["tag", "mttf"], [7, 1]], lambda sheet: setattr(sheet["A2"], "number_format", "000"))
    assert list(loaded(path, horizon=1).components) == ["007"]


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("=2*4", "this cell has a formula without a stored value"),
        (datetime.datetime(2024, 5, 1), "this cell holds a date or a time of day (2024-05-01)"),
        (datetime.time(8, 30), "this cell holds a date"),
        ("#REF!", "this cell holds the spreadsheet's error"),
        (-2, "a mean time cannot be negative"),
    ],
)
def test_a_bad_cell_is_named(workbook, cell, words):
    assert f"list.xlsx:3:2: Pumps!B3: {words}" in refusal(
        workbook([[], ["tag", "mttf"], ["A", cell]]), horizon=1
    )


def test_the_stored_value_of_a_formula(workbook, tmp_path):
    def with_value(value):
        source = workbook([["tag", "failure rate"], ["A", "=1/4"]])
        with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new:
            for name in old.namelist():
                new.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>%s</v>" % value, old.read(name)))
        return tmp_path / "new.xlsx"

    assert rate_of(with_value(b"0.25")) == 0.25
    assert "without a stored value" in refusal(with_value(b"0"))  # the workbook asks to be calculated


def test_shared_texts_and_cells_without_addresses(workbook, tmp_path):
    namespace = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    parts = {
        "xl/texts.xml": f"<sst {namespace}><si><t>tag</t></si>"
        "<si><r><t>MT</t></r><r><t>TF</t></r></si></sst>",
        "xl/worksheets/sheet1.xml": f"""<worksheet {namespace}><dimension ref="A1"/><sheetData>
            <row><c t="s"><v>0</v></c><c/><c t="s"><v>1</v></c></row>
            <row><c t="str"><f>"A"</f><v>A</v></c><c t="str"><f>""</f><v/></c><c><v>4.0E0</v></c></row>
            </sheetData></worksheet>""",
    }
    with zipfile.ZipFile(workbook([])) as old, zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new:
        for name in {*old.namelist(), *parts}:
            content = parts.get(name) or old.read(name).decode()
            entry = f'<Override PartName="/xl/texts.xml" ContentType="{kind}"/>'
            new.writestr(name, content.replace("<Override", entry + "<Override", 1))
    assert rate_of(tmp_path / "new.xlsx") == 0.25


def test_files_that_are_no_workbooks(write):
    assert "not an .xlsx workbook" in refusal(write(CLEAN, "list.xlsx"))
    assert "save it as .xlsx" in refusal(write(CLEAN, "list.xls"))


def test_frames_and_lists():
    frame = pd.DataFrame(ROWS, columns=HEADER).assign(bought=pd.Timestamp("2020-01-02"))
    durations = frame.assign(**{"MTTR (h)": pd.to_timedelta(frame["MTTR (h)"], unit="h")})
    records = frame.to_dict("records")
    for table in (frame, frame.set_index("Tag"), frame.convert_dtypes(), durations, records, tuple(records)):
        assert loaded(table) == EXPECTED
    assert list(loaded(pd.DataFrame({"tag": [1, np.nan], "mttf": [2, np.nan]}), horizon=1).components) == [
        "1"
    ]
    assert "['equipment'][1]['mttf']: " in refusal([{"tag": "A"}, {"tag": "B", "mttf": -1}], horizon=1)
    assert "both give 'mttf'" in refusal(pd.DataFrame([["A", 1, 2]], columns=["tag", "mttf", "mttf"]))


def test_a_workbook_that_is_read_in_many_pieces(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Tag", "Group", "MTTF"], *([f"P{i}", None, i] for i in range(1, 2001))]:
        book.active.append(row)
    book.active["B2"] = "pumps"
    book.active.merge_cells("B2:B2001")
    book.save(path := tmp_path / "long.xlsx")
    model = gbdmp.load({"equipment": path, **GATES})
    assert model.groups["pumps"] == tuple(f"P{i}" for i in range(1, 2001))
    assert [each.data["mttf"].value for each in model.components.values()] == list(range(1, 2001))
