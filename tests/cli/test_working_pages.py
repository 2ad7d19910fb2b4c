"""The working, as the terminal, Markdown and LaTeX lay it out."""

import shutil
import subprocess
from types import SimpleNamespace

import pytest

from derivx.symbolic.working.section import Equation, Math, Section
from derivx_cli.formats.shared.document import Cell, Fact, PageTable, Step, Steps
from derivx_cli.formats.shared.working import laid_out, working


def test_a_section_is_a_table_or_steps_or_a_note():
    a, b = Math("a*b", "ab"), Math("7", "7")
    sections = [
        Section("Table", ["h", "d"], [["3", a], ["5", "7"]], ["One.", "Two."], (1, 0)),
        Section("Rules", rows=[["one", Equation(a, b)], ["two", Equation(a, b, is_rounded=True)]]),
        Section("Nothing", notes=["Left out."]),
    ]
    cells = [[Cell("3"), Cell("a*b", latex="ab")], [Cell("5", is_best=True), Cell("7")]]
    steps = [Step("a*b", "= 7", "ab = 7", "one"), Step("", "≈ 7", r"{} \approx 7", "two")]
    assert [*working(SimpleNamespace(working=sections))] == [
        PageTable("Table", ["h", "d"], cells, "One. Two."),
        *("Rules", Steps(steps)),
        *("Nothing", [Fact("", "Left out.")]),
    ]


@pytest.mark.parametrize(
    ("left", "rights", "lines"),
    [
        ("u'", ["a + b", "c"], ["u' = a + b   rule", "   = c       rule"]),
        (
            "(a*b*c*d)'",
            ["a + b + c", "d + e + f"],
            ["(a*b*c*d)'", "  = a + b + c   rule", "  = d + e + f   rule"],
        ),
        (
            "u",
            ["(aa + bb)*(cc + dd + ee)"],
            ["u = (aa + bb)", "    *(cc + dd + ee)", " " * 20 + "rule"],
        ),
        ("u", ["a**2*bbbb + (cc + dd)*e"], ["u = a**2*bbbb", "    + (cc + dd)*e   rule"]),
        ("u", ["1." + "23" * 15], ["u = 1." + "23" * 15, " " * 20 + "rule"]),
    ],
)
def test_lines_break_at_equals_and_then_outside_brackets(left, rights, lines):
    steps = [Step("" if at else left, f"= {right}", "", "rule") for at, right in enumerate(rights)]
    assert [*map("".join, laid_out(Steps(steps), 24))] == lines


@pytest.mark.parametrize("form", ["table", "markdown"])
def test_a_long_working_fits_eighty_columns(cli, form):
    lines = cli("sin(x*e^x)^3/sqrt((x^2 + 1)/(x^2 - 1))", "--explain", "-f", form).out.splitlines()
    steps = [line for line in lines if not line.startswith("- ")]
    assert max(map(len, steps)) <= 80
    assert all(line.count(" = ") <= 1 for line in steps)


@pytest.mark.parametrize(
    ("options", "has_rules", "has_floats"),
    [
        ((), True, False),
        (("-m", "central"), False, True),
        (("--step", "0.1"), False, True),
        (("-m", "central,exact"), True, True),
    ],
)
def test_floating_point_is_explained_only_if_it_is_asked_for(cli, options, has_rules, has_floats):
    text = cli("x^2 e^x", "--at", "1", "--explain", *options).out
    assert ("product rule" in text, "substitute x = 1" in text) == (has_rules, has_rules)
    assert ("central" in text) == has_floats


def test_programs_still_get_the_methods_beside_the_rules(cli):
    plain, explained = (cli("x^2", "--at", "1", "-f", "json", *x).json for x in ([], ["--explain"]))
    assert explained["methods"] == plain["methods"]
    assert explained["explain"][0]["rows"] == [["power rule", "(x^2)' = 2*x"]]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_working_compiles_with_no_package(cli, tmp_path):
    runs = [("x^x log_3(x)", "--at", "2"), ("x^2 + y^2 = 25", "-n", "2")]
    body = "".join(cli(*words, "--explain", "-f", "latex").out for words in runs)
    page = f"\\documentclass{{article}}\\begin{{document}}\n{body}\n\\end{{document}}\n"
    (tmp_path / "page.tex").write_text(page, "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "page.tex"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
