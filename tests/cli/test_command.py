"""The main command: its formats, its manners in a shell, and its pictures."""

import csv
import io
import os
import re
import signal
import subprocess
import sys
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

import derivx
from conftest import COMMAND, spawn
from derivx_cli import progress
from inputs import HEADLINE
from processes import needs_posix


def test_the_table_is_whole_at_eighty_columns(cli):
    ran = cli(HEADLINE, "--at", "pi/4")
    assert (ran.code, ran.err) == (0, "")
    assert max(map(len, ran.out.splitlines())) <= 80
    for text in ("sqrt(2)*exp(pi/4)", "3.1017663938360515", "3.1|44276040634", "3.101|35293765"):
        assert text in ran.out
    assert ran.out.count(" *") == 4  # three best rows and the legend
    assert "\x1b" not in ran.out


@pytest.mark.parametrize(
    "arguments",
    [
        ("exp(-x)*1e-200", "--at", "3", "-m", "all"),
        ("exp(a*b*c*d)", "--at", "a=1,b=2,c=3,d=-9", "-n", "2", "-d", "30", "-m", "all"),
    ],
)
def test_wide_tables_split_and_cut_no_number(cli, arguments):
    table, record = cli(*arguments).out, cli(*arguments, "-f", "json").json
    assert max(map(len, table.splitlines())) <= 80
    numbers = re.findall(r"[-0-9.e]{10,}", str([m["derivative"] for m in record["methods"][:-1]]))
    assert numbers
    assert [number for number in numbers if number not in table.replace("|", "")] == []


def test_json_has_the_fields_of_the_interface_and_python_has_the_same(cli):
    record = cli(HEADLINE, "--at", "pi/4", "-f", "json").json
    expected = {"schema": 1, "formula": "exp(x)/(cos(x)**3 + sin(x)**3)", "at": {"x": "pi/4"}}
    expected |= {"wrt": ["x"], "order": 1, "status": "ok", "value": 3.1017663938360513}
    expected |= {"derivative": 3.1017663938360513, "decimal": "3.1017663938360515"}
    expected |= {"left": None, "right": None, "warnings": []}
    assert {key: record[key] for key in expected} == expected
    assert [m["method"] for m in record["methods"]] == [
        "forward",
        "central",
        "complex-step",
        "dual",
        "exact",
    ]
    assert all(
        {"step", "derivative", "error", "estimate", "evaluations"} < set(m)
        for m in record["methods"]
    )
    assert dict(derivx.differentiate(HEADLINE, at="pi/4")) == record


@pytest.mark.parametrize("formula", ["1/x", "sqrt(-1 - x)", "exp(1000 + x)"])
def test_json_is_strict_where_numbers_are_not_finite(cli, formula):
    assert cli(formula, "--at", "0", "-m", "all", "-f", "json").json["derivative"] is None


@pytest.mark.parametrize(("form", "delimiter"), [("csv", ","), ("tsv", "\t")])
def test_delimited_formats_name_each_entry(cli, form, delimiter):
    out = cli("x**2*y", "--at", "x=3,y=5", "-f", form).out
    rows = csv.DictReader(io.StringIO(out), delimiter=delimiter)
    exact = {row["entry"]: float(row["derivative"]) for row in rows if row["method"] == "exact"}
    assert exact == {"df/dx": 30, "df/dy": 9}


def test_users_text_stays_text_in_markup(cli):
    arguments = ("a_b*x[1]**2", "--at", "a_b=2,x[1]=2*3")
    assert "x[1] = 2*3" in cli(*arguments).out
    assert r"a\_b = 2, x\[1\] = 2\*3" in cli(*arguments, "-f", "markdown").out
    assert r"a\_b = 2, x{[}1{]} = 2{*}3" in cli(*arguments, "-f", "latex").out
    assert "df/dx,'-sin(x)" in cli("cos(x)", "-f", "csv").out


def test_quiet_prints_rows_split_by_tabs(cli):
    assert cli("[x*y, x - y]", "--at", "x=2", "--at", "y=3", "-q").out == "3\t2\n1\t-1\n"
    assert cli("x**2", "--at", "1", "-m", "forward", "--step", "0.5", "-q").out == "2.5\n"


@pytest.mark.parametrize(
    ("formula", "slope"),
    [
        ("x*exp(-x)", "(1 - x)*exp(-x)"),
        ("sin(x)**2 + cos(x)**2", "0"),
        ("abs(x)", "sign(x)"),
        ("cbrt(x)", "1/(3*cbrt(x)**2)"),
    ],
)
def test_the_symbolic_derivative_is_tidied(cli, formula, slope):
    assert cli(formula, "-q").out == f"{slope}\n"


@pytest.mark.parametrize(
    "arguments",
    [[], ["x", "--bogus"], ["x", "-n", "two"], ["x", "-f", "xml"], ["@none"], ["x", "--plot"]],
)
def test_bad_usage_exits_with_2(cli, arguments):
    ran = cli(*arguments)
    assert (ran.code, ran.out) == (2, "")
    assert ran.err.startswith("error: ")


def loaded(*arguments, **environment):
    ran = spawn(*arguments, env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1", **environment})
    assert ran.out
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in ran.err.splitlines()}


def test_quick_jobs_load_no_heavy_library():
    heavy = {"sympy", "numpy", "scipy", "matplotlib"}
    assert not heavy & (loaded("--help") | loaded("--version") | loaded("check", "--help"))
    assert not heavy & loaded(
        _DERIVX_COMPLETE="complete_bash", COMP_WORDS="derivx --me", COMP_CWORD="1"
    )
    assert not heavy & loaded(HEADLINE, "--at", "pi/4", "-q")
    assert heavy & loaded(HEADLINE, "--range", "0:1", "-q") == {"numpy"}


@pytest.mark.parametrize(
    ("words", "offer"),
    [("derivx ch", "check"), ("derivx x --method ce", "central"), ("derivx check --su", "--suite")],
)
def test_completion(words, offer):
    shell = {
        "_DERIVX_COMPLETE": "complete_bash",
        "COMP_WORDS": words,
        "COMP_CWORD": str(words.count(" ")),
    }
    assert spawn(env=os.environ | shell).out.split() == [offer]


@needs_posix
@pytest.mark.parametrize(("setting", "is_coloured"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_colour_on_a_terminal_unless_refused(setting, is_coloured):
    ours, theirs = os.openpty()
    plain = {key: value for key, value in os.environ.items() if key != "NO_COLOR"}
    command = [COMMAND, "x**2", "--at", "1", "-m", "dual"]
    subprocess.run(command, stdout=theirs, env=plain | {"TERM": "xterm"} | setting, check=True)
    assert (b"\x1b[" in os.read(ours, 1 << 16)) == is_coloured
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize("end", ["close", pytest.param("interrupt", marks=needs_posix)])
def test_ends_quietly(end):
    command = [COMMAND, "sin(x)", "--range", "0:1:1e9"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}

    def hear_interrupts():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    prepare = hear_interrupts if end == "interrupt" else None
    with subprocess.Popen(command, preexec_fn=prepare, **pipes) as child:
        assert child.stdout.readline() == b"x,f,df_dx,status\n"
        if end == "close":
            child.stdout.close()
        else:
            child.send_signal(signal.SIGINT)
            child.stdout.read()
        assert child.stderr.read() == b""
        assert child.wait() == (141 if end == "close" else 130)


@pytest.mark.parametrize("width", [50, 80])
def test_the_terminal_plot_fits_and_shows_a_zero_error(cli, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    picture = cli("x**2", "--at", "1", "--plot", "-q").err
    assert max(map(len, picture.splitlines())) <= width
    assert re.search(r" 0 \+i.*i$", picture, re.MULTILINE)
    assert re.search(r"1e-1 .* 1e-1[0-9]", picture)
    assert "f forward" in picture


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.svg", b"<?xml")]
)
def test_plot_files(cli, tmp_path, name, start):
    assert cli(HEADLINE, "--at", "pi/4", "-q", "--plot-file", name).code == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_kink_gets_both_tangents(cli, tmp_path):
    cli("abs(x)", "--at", "0", "-q", "--plot-file", "a.svg")
    picture = (tmp_path / "a.svg").read_text()
    assert "left tangent, slope -1" in picture
    assert "right tangent, slope 1" in picture


@pytest.mark.parametrize(
    ("formula", "pieces"),
    [("tan(x)", [3, 3]), ("floor(x/2)", [4, 1]), ("abs(x - 0.1)", [1, 2]), ("atan(500*x)", [1, 1])],
)
def test_lines_break_at_poles_and_jumps_only(cli, tmp_path, formula, pieces):
    cli(formula, "--range", "-2.9:3", "-q", "--plot-file", "a.svg")
    paths = ElementTree.parse(tmp_path / "a.svg").iter("{http://www.w3.org/2000/svg}path")
    assert [p.get("d").count("M") for p in paths if "#0072b2" in p.get("style", "")] == pieces


def test_without_matplotlib_the_message_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    ran = cli("x", "--at", "1", "--plot-file", "a.png")
    assert ran.code == 2
    assert "[plot]" in ran.err


def test_long_work_shows_its_progress_in_a_log(capsys, monkeypatch):
    monkeypatch.setattr(
        progress, "time", SimpleNamespace(monotonic=iter([0, 3, 11, 12, 27]).__next__)
    )
    show = progress.Progress("calls of f")
    for count in (1, 2, 3, 4000):
        show(count)
    assert capsys.readouterr().err == "2 calls of f in 11 s\n4,000 calls of f in 27 s\n"
