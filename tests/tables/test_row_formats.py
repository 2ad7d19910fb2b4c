"""How a table's rows are written."""

import json

import pytest

from derivx_cli.formats import FORMATS, ROWS
from derivx_cli.formats.shared import gathered

FOR_PEOPLE = [form.name for form in FORMATS if ROWS in form.jobs and not form.is_data]


def test_people_get_the_cells_as_they_are(cli):
    table = 'x,"my\nnote"\n0,"a, ""b""\nc"\noops,=1\n1e400,\n'
    assert cli("abs(x)", "--points", "-", "-f", "markdown", stdin=table).out.splitlines() == [
        r"| x | my note | f | df\_dx | status |",
        "| --- | --- | --- | --- | --- |",
        '| 0 | a, "b" c | 0.0 |  | kink |',
        "| oops | =1 |  |  | bad-input |",
        "| 1e400 |  | 1e+400 | 1.0 | ok |",
    ]


def test_a_cell_for_people_may_be_long(cli):
    note = "a" * 200_000
    assert note in cli("x", "--points", "-", "-f", "markdown", stdin=f"x,n\n1,{note}\n").out


@pytest.mark.parametrize("form", FOR_PEOPLE)
def test_a_table_for_people_has_a_limit_of_rows(cli, monkeypatch, form):
    monkeypatch.setattr(gathered, "MOST_ROWS", 2)
    monkeypatch.setattr("derivx.tables.read.decoding.BLOCK_BYTES", 4)
    table = 'x,n\n1,"a\nb"\n2,c\n'
    assert cli("x", "--points", "-", "-f", form, stdin=table).out.count("ok") == 2
    ran = cli("x", "--points", "-", "-f", form, stdin=table + "3,d\n")
    assert (ran.code, ran.out) == (2, "")
    assert "at most 2 rows" in ran.err


@pytest.mark.parametrize("form", ["csv", "tsv", *FOR_PEOPLE])
def test_a_table_without_rows_still_has_its_titles(cli, form):
    ran = cli("x", "--points", "-", "-f", form, stdin="x\n# none\n")
    assert ("status" in ran.out, ran.err) == (True, "warning: the table has no rows.\n")


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("123456789012345", 123456789012345),
        ("1234567890123456", "1234567890123456"),
        ("-1.2345678901234567e-99", -1.2345678901234567e-99),
        ("0.12345678901234567890123", "0.12345678901234567890123"),
        ("1e100", "1e100"),
        ("007", "007"),
        ("²", "²"),
    ],
)
def test_a_copied_cell_is_a_number_in_json_only_if_a_double_holds_it(cli, cell, value):
    assert cli("x", "--points", "-", "-f", "json", stdin=f"x,n\n1,{cell}\n").json["n"] == value


def test_json_lines_stay_strict(cli):
    ran = cli("x", "--points", "-", "-f", "json", stdin="x,5%,5%\n.5,a,b\noops,a,b\n1e400,a,b\n")
    copied = {"5%": "a", "5%_2": "b"}
    assert list(map(json.loads, ran.out.splitlines())) == [
        {"x": 0.5, **copied, "f": 0.5, "df_dx": 1, "status": "ok"},
        {"x": "oops", **copied, "f": None, "df_dx": None, "status": "bad-input"},
        {"x": "1e400", **copied, "f": "1.0e+400", "df_dx": 1, "status": "ok"},
    ]


def test_a_new_title_counts_up_until_it_is_free(cli):
    ran = cli("x", "--points", "-", stdin="x,f,f_2\n1,a,b\n")
    assert ran.out.startswith("x,f,f_2,f_3,df_dx,status\n")
    assert ran.err == "warning: the input has a column f, so a second is named f_3.\n"


def test_a_method_that_overflows_leaves_its_cell_empty(cli):
    ran = cli("exp(x)*1e300", "--points", "-", "-m", "dual", "-q", stdin="100\n")
    assert (ran.out, ran.err) == ("nan\n", "warning: dual gives no number in 1 row.\n")
