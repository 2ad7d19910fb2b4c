import csv
import io
import json
import math
import os
import random
import subprocess

import mpmath as mp
import pytest

from conftest import COMMAND
from derivx.tables.compute.exact_rows import ExactRows
from inputs import HEADLINE
from oracle import TooHardError, one_sided, random_tree, text

CLEAN = "name,x,y\ncafé,1.5,-2\nb c,0.001,1234.5\n"
ANSWER = (
    "name,x,y,f,df_dx,df_dy,status\n"
    "café,1.5,-2,-3.0,-2.0,1.5,ok\nb c,0.001,1234.5,1.2345,1234.5,0.001,ok\n"
)


def rows(ran):
    return list(csv.DictReader(io.StringIO(ran.out)))


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN,
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace("b c", '"b c"').replace(",", "   "),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n,,\n").rstrip(),
        CLEAN.replace("x,y", " X ,Y"),
        CLEAN.replace("-", "−"),
        CLEAN.replace("1.5", '"1.5"').replace("1234.5", '"1,234.5"'),
        "Values of x and y\n# exported, 2024\n\n" + CLEAN + "# the end\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
    ],
)
def test_files_as_people_save_them(cli, saved):
    assert cli("x*y", "--points", "-", stdin=saved) == (0, ANSWER, "")


@pytest.mark.parametrize(
    "saved", ["1.5\n.25\n", "+1.5d0\n25D-2", "# x\n1.5\n\n0.25\n", "x\n1,5\n0,25\n"]
)
def test_one_column(cli, saved):
    assert cli("x**2", "--points", "-", "-q", stdin=saved) == (0, "3.0\n0.5\n", "")


@pytest.mark.parametrize("saved", ['x\n"1,234"\n', "1,234\n", "x\tn\n1,234\ta\n", "x,n\n1,234,a\n"])
def test_an_ambiguous_number_names_the_option(cli, saved):
    ran = cli("x**2", "--points", "-", "-q", stdin=saved)
    assert (ran.code, ran.out.replace("nan\n", "")) == (2, "")
    assert "--decimal" in ran.err


@pytest.mark.parametrize(("mark", "out"), [("point", "2468.0\n"), ("comma", "2.468\n")])
def test_the_option_settles_it(cli, mark, out):
    assert cli("x**2", "--points", "-", "-q", "--decimal", mark, stdin="1,234\n").out == out


def test_a_bad_row_is_reported_and_the_others_come_out_in_order(cli):
    table = 'x,note\n1,a\n\nabc,b\n2,"two\nlines"\nnan,c\n3,"open\n4,d\n'
    ran = cli("x**2", "--points", "-", stdin=table)
    assert ran.code == 2
    assert [row["df_dx"] for row in rows(ran)] == ["2.0", "", "4.0", "", "", "8.0"]
    assert [row["status"] for row in rows(ran)].count("bad-input") == 3
    assert [line.split()[2] for line in ran.err.splitlines()] == ["4:", "7:", "8:"]


@pytest.mark.parametrize(
    "table", ["x,y\n#DIV/0!,1\n2,1\n", "#N/A\n2\n", "x;y\n####;1\n# a;b\n2;1\n"]
)
def test_a_spreadsheets_error_value_is_a_bad_row_and_no_comment(cli, table):
    assert cli("x**2", "--points", "-", "-q", stdin=table)[:2] == (2, "nan\n4.0\n")


@pytest.mark.parametrize(
    ("table", "out"),
    [
        ("x,label\nNA,x\n1,2\n", "nan\n2.0\n"),
        ("x,y\n,1\nX,Y\n1,2\n", "nan\nnan\n2.0\n"),
        ('x,name\n1,"5 pipe\n2,b\n3,"c\n', "nan\n4.0\nnan\n"),
        ("x\n1.5\n3,4\n1.125\n", "3.0\nnan\n2.25\n"),
        ("x;price\n3;12,50\n1.250;7,25\n", "6.0\nnan\n"),
        ("x;y\n0.5;2\n1,234;2\n", "1.0\nnan\n"),
    ],
)
def test_a_stray_row_changes_the_reading_of_no_other(cli, table, out):
    assert cli("x**2", "--points", "-", "-q", stdin=table)[:2] == (2, out)


@pytest.mark.parametrize(
    ("source", "table", "options", "slopes"),
    [
        ("def f(t): return t*t", "name,x\na,3\n", (), [6]),
        ("def f(x, y=2): return x*y", "id,x,y\n7,1,5\n", ("--wrt", "x"), [5]),
        ("def f(a=1, x=2): return a*x*x", "x\n3\n", (), [6]),
        ("def f(v, rho=9): return v*rho", "V,Rho\n3,2\n", (), [2, 3]),
        ("def f(t, x=9): return t*x", "3\n", (), [9]),
        ("def f(x): return x*x", "id,v,note\n1,3,\n", ("--wrt", "v"), [6]),
        ("def f(x): return x[0]**2*x[1]", "x[1],x[0]\n1,3\n", (), [9, 6]),
        ("def f(v): return v @ v", "x[0],x[1]\n1,5\n", (), [2, 10]),
    ],
)
def test_code_gets_the_columns_that_it_takes(cli, tmp_path, source, table, options, slopes):
    (tmp_path / "m.py").write_text(source)
    ran = cli("--python", "m.py:f", "--points", "-", "-q", *options, stdin=table)
    assert list(map(float, ran.out.split())) == pytest.approx(slopes)


def test_json_lines_keep_the_point_as_typed(cli):
    assert cli("x", "--points", "-", "-f", "json", stdin=f"{2**53 + 1}\n").json["x"] == 2**53 + 1


def test_an_entry_that_cancels_in_every_row_is_proven_once(cli, monkeypatch):
    monkeypatch.delattr(ExactRows, "answer")
    table = "x,y\n" + "".join(f"{k}.1,0.{k}\n" for k in range(1, 100))
    ran = cli("log(x*y)", "-n", "2", "--points", "-", "-q", stdin=table)
    assert [line.split()[1] for line in ran.out.splitlines()] == ["0.0"] * 99


def test_line_numbers_and_quotes_hold_across_blocks(cli, tmp_path):
    (tmp_path / "t.csv").write_bytes(b"x,n\r\n" + b'1.5,"a\r\nb"\r\n' * 30_000 + b"oops,1\r\n")
    ran = cli("x", "--points", "t.csv", "-q")
    assert ran.out == "1.0\n" * 30_000 + "nan\n"
    assert ran.err.startswith("error: line 60002:")


def test_a_missing_column_lists_those_found(cli):
    ran = cli("x*sigma", "--points", "-", stdin="Prices\nx,sigm,note\n1,2,a\n")
    assert (ran.code, ran.out) == (2, "")
    assert "no column sigma; it has x, sigm, note" in ran.err


def test_an_input_column_is_never_overwritten(cli):
    ran = cli("x**2", "--points", "-", "-f", "json", stdin="x,f,status\n3,mine,new\n")
    expected = {"x": 3, "f": "mine", "status": "new", "f_2": 9, "df_dx": 6, "status_2": "ok"}
    assert json.loads(ran.out) == expected


def test_text_stays_text_in_a_spreadsheet_and_numbers_stay_numbers(cli):
    table = "x,=head\n" + "".join(
        f"-1,{cell}\n" for cell in ("=1+1", "+a", "-b", "@c", "-2.5", "007")
    )
    found = rows(cli("x", "--points", "-", stdin=table))
    assert [row["'=head"] for row in found] == ["'=1+1", "'+a", "'-b", "'@c", "-2.5", "007"]
    assert {row["x"] for row in found} == {"-1"}


def test_columns_constants_named_outputs_and_hessians(cli):
    ran = cli("area = k*e*w**2", "--points", "-", "--at", "k=2", "-n", "2", stdin="w,e\n3,5\n")
    assert ran.out.splitlines() == [
        "w,e,area,d2area_dw2,d2area_dw_de,d2area_de_dw,d2area_de2,status",
        "3,5,90.0,20.0,12.0,12.0,0.0,ok",
    ]


def test_rows_are_judged_as_typed(cli):
    table = "0.1\n0.10000000000000000001\n-3\n"
    ran = cli("abs(x + 0.2 - 0.3) + 0*log(x + 1)", "--points", "-", stdin=table)
    assert ran.code == 3
    assert [(r["df_dx"], r["status"]) for r in rows(ran)] == [
        ("", "kink"),
        ("1.0", "ok"),
        ("", "outside"),
    ]


def test_a_range_is_exact(cli):
    assert [r["status"] for r in rows(cli("tan(x)", "--range", "0:pi:3"))] == ["ok", "pole", "ok"]
    assert [r["x"] for r in rows(cli("x", "--range", "0:1:11"))] == [str(k / 10) for k in range(11)]


def test_a_value_beyond_doubles_is_written_out(cli):
    out = cli("exp(x)", "--points", "-", "-q", stdin="1000\n").out
    assert out.startswith("1.97") and out.endswith("e+434\n")
    with mp.workdps(30):
        assert abs(mp.mpf(out) / mp.exp(1000) - 1) < 3e-16


@pytest.mark.parametrize(
    "method", ["forward", "backward", "central", "richardson", "complex-step", "dual", "exact"]
)
def test_every_method_works_with_the_true_status(cli, method):
    found = rows(
        cli(
            "a*abs(x)**3 + abs(x)",
            "--points",
            "-",
            "--wrt",
            "x",
            "-m",
            method,
            stdin="x,a\n0,1\n2,1\n2,3\n",
        )
    )
    assert [row["status"] for row in found] == ["kink", "ok", "ok"]
    assert [float(row["df_dx"]) for row in found[1:]] == pytest.approx([13, 37], rel=1e-6)


def test_a_named_method_gives_its_raw_number(cli):
    found = rows(cli("abs(x) + x", "--range", "0:0:1", "-m", "central", "--step", "0.5"))
    assert (found[0]["df_dx"], found[0]["status"]) == ("1.0", "kink")


def test_code_over_a_range(cli):
    found = rows(cli("--python", "math:log", "--range", "-1:2:2"))
    assert [row["status"] for row in found] == ["undecided", "ok"]
    assert abs(float(found[1]["df_dx"]) - 0.5) <= float(found[1]["estimate"]) < 1e-10


@pytest.mark.parametrize(
    ("formula", "span"),
    [("log(x) + asin(x)", "-9:-1"), ("x**0.5", "-9:-1"), (HEADLINE, "-0.7:1.5")],
)
def test_ordinary_rows_and_those_plainly_outside_avoid_the_slow_path(
    cli, monkeypatch, formula, span
):
    slow = []
    monkeypatch.setattr(ExactRows, "answer", lambda self, block, row, answers: slow.append(row))
    assert cli(formula, "--range", f"{span}:20000", "-q").out.count("\n") == 20_000
    assert len(slow) < 3


@pytest.mark.parametrize("batch", range(2))
def test_no_ok_row_is_further_than_1e_12_from_mpmath(cli, batch):
    draw, compared = random.Random(batch), 0
    for _ in range(120):
        tree, order = ("+", random_tree(draw, 3), ("*", "0", "x")), draw.choice([1, 1, 2])
        points = [f"{draw.uniform(-4, 4):.15f}" for _ in range(3)]
        for centre in draw.choices([0, 1, -1, 2, math.pi], k=4):
            points.append(repr(centre + draw.uniform(-1, 1) * 10 ** -draw.randint(3, 12)))
        ran = cli(text(tree), "--points", "-", "-n", order, stdin="\n".join(points))
        for x, value, slope, status in csv.reader(ran.out.splitlines()[1:]):
            try:
                with mp.workdps(320):
                    expected = (
                        one_sided(tree, mp.mpf(x), 1, order, mp.mpf("1e-90"))
                        if status == "ok"
                        else ()
                    )
            except TooHardError:
                continue
            for found, true in zip((value, slope), expected, strict=False):
                assert abs(mp.mpf(found) - true) <= 1e-12 * abs(true) + 1e-70, (text(tree), x)
                compared += 1
    assert compared > 800


def test_a_slow_producer_gets_each_answer_before_it_sends_the_next():
    command = [COMMAND, "x**2", "--points", "-", "-q"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
    ) as child:
        for number in (1, 2, 3):
            child.stdin.write(b"%d\n" % number)
            assert child.stdout.readline() == b"%d.0\n" % (2 * number)
        child.stdin.close()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [COMMAND, "x", "--range", "0:1"], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert done.returncode == 2
    assert done.stderr.startswith("error: the output cannot be written: No space left")


@pytest.mark.parametrize("command", [(), ("check", "2")])
def test_a_column_cannot_give_a_name_that_the_formula_defines(cli, command):
    ran = cli(*command[:1], "a=2; a*x", *command[1:], "--points", "-", stdin="x,a\n1,3\n")
    assert (ran.code, ran.out) == (2, "")
    assert "a is defined in the formula" in ran.err
