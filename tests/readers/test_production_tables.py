"""Demands, capacities and prices in files as spreadsheets save them."""

import numpy as np
import pandas as pd
import pytest

import gbdmp

GATES = {"gates": {"top": {"and": ["A", "B"]}}}


def with_demand(values):
    return gbdmp.load({"demand": {"every": 1, "values": values}, "components": {"A": {"mttf": 9}}})


def messages(model):
    return [warning.message for warning in model.warnings]


@pytest.mark.parametrize(
    "content",
    [
        "1530.5\n980\n75.25",
        "\ufeffload\r\n1530.5\r\n980\r\n75.25\r\n\r\n",
        "2024 load forecast\n\nLoad (MW)\n1530.5\n980\n75.25\n",
        "Last;\n1530,5;\n980;\n75,25;\n;\n",
        '"load"\n"1,530.5"\n"980"\n"75.25"\n',
        "sep=;\nLast\n1.530,5\n980\n75,25\n",
        "load\r1 530,5\r9.8e2\r75,25\r".encode("utf-16"),
    ],
)
def test_a_column_of_demands(write, content):
    model = with_demand(write(content, "load.csv"))
    assert (model.demand.values, model.warnings) == ((1530.5, 980, 75.25), ())


@pytest.mark.parametrize(("heading", "values"), [("Load (%)", (0.48, 0.24)), ("Flow [t/day]", (2, 1))])
def test_the_unit_in_the_heading_counts(write, heading, values):
    assert with_demand(write(f"{heading}\n48\n24\n", "load.csv")).demand.values == pytest.approx(values)


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        ("hour,load\n1,100\n2,80\n", 2, "one column"),
        ("1,100\n2,800\n3,900\n", 1, "one column"),
        ("1;100\n", 1, "one column"),
        ("100,200,300\n", 1, "one column"),
        ("load\n100\nn/a\n", 3, "each step of a demand needs one"),
        ("load\n#DIV/0!\n100\n", 2, "each step of a demand needs one"),
        ("load\n100\n-5\n", 3, "cannot be negative"),
        ("load\n100\nTotal\n", 3, "'Total'"),
        ('load\n"1,200"\n90\n', 2, "thousands separator or a decimal mark"),
        ("load\n", 1, "no row that begins with a number"),
    ],
)
def test_a_bad_file_of_demands_is_refused_at_its_line(write, content, line, words):
    path = write(content, "load.csv")
    with pytest.raises(gbdmp.ModelError) as caught:
        with_demand(path)
    [problem] = caught.value.problems
    assert (problem.where.source, problem.where.line, words in problem.message) == (str(path), line, True)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("load\n1\n\n3\n", "empty rows are left out"),
        ("load\n\n2\n3\n", "empty rows are left out"),
        ("load\nabout 1\n2\n3\n", "'about 1' is taken as a heading"),
        (pd.Series(np.arange(1, 25)).to_csv(index=False), "there are 25 values, since '0' is not"),
    ],
)
def test_a_value_that_may_be_lost_or_gained_is_pointed_out(write, content, words):
    [message] = messages(with_demand(write(content, "load.csv")))
    assert words in message


@pytest.mark.parametrize("values", [np.array([1.0, 2.0]), pd.Series([1, 2]), range(1, 3)])
def test_demands_from_python(values):
    assert with_demand(values).demand.values == (1, 2)


@pytest.mark.parametrize(
    "content",
    [
        "tag,mttf,mttr,capacity,capital_cost,repair_cost\nA,9,1,50,1200.5,30\nB,9,1,70,,\n",
        "Tag;MTTF;MTTR;Capacity (MW);Capital cost (€);Repair cost [EUR]\nA;9;1;50;1.200,5;30\nB;9;1;70;-;\n",
        'tag,mttf,mttr,capacity_mw,capital_cost_usd,repair_cost\nA,9,1,50,"$1,200.50",$30\nB,9,1,70,,\n',
        "tag;mttf;mttr;Capacity (m³/h);Capital cost;Repair cost\nA;9;1;50;1 200,50 €;30 €\nB;9;1;70;;\n",
        "tag,mttf,mttr,capacity,capital cost,repair cost\n,h,h,t/h,EUR,EUR\nA,9,1,50,1200.5,30\nB,9,1,70,,\n",
    ],
)
def test_the_columns_of_an_equipment_table(write, content):
    model = gbdmp.load({"demand": 100, "equipment": write(content, "list.csv"), **GATES})
    found = [(c.capacity, c.capital_cost, c.repair_cost) for c in model.components.values()]
    assert (found, model.warnings) == ([(50, 1200.5, 30), (70, 0, 0)], ())


@pytest.mark.parametrize(
    ("heading", "cells", "more", "capacities"),
    [
        ("Capacity (%)", (50, 70), {}, [0.5, 0.7]),
        ("Capacity", ("50%", "70%"), {}, [0.5, 0.7]),
        ("Capacity (t/day)", (48, 24), {"demand": "72/day"}, [2, 1]),
    ],
)
def test_the_unit_of_a_column_of_capacities(heading, cells, more, capacities):
    table = pd.DataFrame({"tag": ["A", "B"], "mttf": 9, heading: cells})
    model = gbdmp.load({"equipment": table, **GATES, **more})
    assert ([c.capacity for c in model.components.values()], model.warnings) == (capacities, ())


@pytest.mark.parametrize(
    ("headings", "words"),
    [
        ("Capital cost (k€),Repair cost (€)", "the prices are in 'K€', 'EUR', but are not converted"),
        ("Capital cost (kEUR),repair_cost", "so all others must be in that too"),
        ("Capacity (MW),capital_cost", "'Capacity (MW)' is left out, since the model has no 'demand'"),
        ("Capacity factor,Maintenance cost", "are left out: 'Capacity factor', 'Maintenance cost'"),
    ],
)
def test_columns_that_could_mislead(write, headings, words):
    table = write(f"tag,mttf,mttr,{headings}\nA,9,1,5,6\nB,9,1,5,6\n", "list.csv")
    model = gbdmp.load({"equipment": table, **GATES})
    [message] = messages(model)
    assert (words in message, model.demand) == (True, None), message
