"""What a page leaves out, and its matrices in LaTeX."""

import re

import pytest

from derivx.problem.values import constant
from derivx.symbolic.record import Written
from derivx_cli.formats.shared.closed_form import helps
from derivx_cli.formats.terminal import _break_in

# Each is a point as it was typed, and the closed form of some derivative there.
HELPFUL = """
pi/4: sqrt(2)/2 | 1: 3*e | 1: 2*cos(1) | 3: 1/3 | 1: pi/4 + 1/2 | pi/4: sqrt(2)*exp(pi/4)
2: exp(sin(2))*(5*cos(2) - 4)/25 | 1/2: cos(1/2) | 1: -exp(-1/2) | 1/3: 3*sqrt(2)/4 | 3: 8*log(2)
2: 4*(log(2) + 1) | 2: 100*log(10) | 5: 1/(5*log(10)) | 2: 0.3*exp(0.6) | 2: 2**(1/3)/6
0: 2/sqrt(pi) | 1: cos(1) - sin(1) | pi: -1/pi | 11: -7579/876488 | 30°: sqrt(3)/2 | 8: -1/64
3: 3*sqrt(10)/10 | 2: exp(2)/(exp(2) + 1)**2 | pi/3: pi*(6*sqrt(3) + pi)/18 | 2.0: sqrt(2)/4
0.5: sqrt(2)/2 | 0.3: 10/3 | 0.25: sqrt(2)*pi/2 | 0.5: 2*e | 0.5: 2*sqrt(3)/3 | 22.5°: cos(pi/8)
0.1: pi*cos(pi/10)
"""
UNHELPFUL = """
0.7: 100*exp(sin(21/10))*(447*cos(21/10) - 140)/22201 | 0.5: cos(1/2) | 2.1: exp(21/10)
2.1: sqrt(210)/42 | 2.1: 1323/100 | 0.3: 3/5 | 0.5: 4/5 | 2.1: -100/441
0.3: -3*exp(-9/100)/5 | 1.5: 3*sqrt(6)*(log(3/2) + 1)/4 | 1e-3: cos(1/1000) | 5e-1: cos(1/2)
10: 1.62889462677744140625*log(1.05) | 13: -896088751038/984344002302049 | e: 2 | 3: -0.25
2: exp(2)*(sin(2)*atan(2)*log(2) + cos(2)*atan(2)*log(2) + sin(2)*atan(2)/2 + sin(2)*log(2)/5)
7: 307770170005074861*exp(7) | 1e-10: 50000
"""
SPHERE = ["[r*sin(t)*cos(p), r*sin(t)*sin(p), r*cos(t)]", "--at", "r=2,t=0.5,p=1"]


@pytest.mark.parametrize(("cases", "is_shown"), [(HELPFUL, True), (UNHELPFUL, False)], ids="+-")
def test_a_closed_form_is_shown_where_it_helps(cases, is_shown):
    for case in re.split(r" \| |\n", cases.strip()):
        point, text = case.split(": ")
        assert helps(Written(constant(text), text), [point]) == is_shown, case


def test_json_keeps_a_closed_form_that_the_page_leaves_out(cli):
    assert "closed form" not in cli("sin(x)", "--at", "0.5", "-m", "exact").out
    assert (
        cli("sin(x)", "--at", "0.5", "-m", "exact", "-f", "json").json["closed_form"] == "cos(1/2)"
    )


def test_a_jacobian_is_short(cli):
    assert len(cli(*SPHERE).out.splitlines()) <= 31


@pytest.mark.parametrize(
    ("line", "titles"),
    [
        ("x*y --at [1,2]", []),
        ("x*y --at [1,2] -m central", ["Sweep", "Each entry"]),
        ("x*y --at [1,2] --step 0.1:0.01", ["Sweep"]),
        ("x*y --at [1,2] --step-ratio 100", ["Sweep"]),
        ("[x,x^2] --at 1", ["Sweep"]),
    ],
)
def test_several_variables_get_details_only_on_request(cli, line, titles):
    assert re.findall("^Sweep|^Each entry", cli(*line.split()).out, re.MULTILINE) == titles


def test_a_short_page_hides_no_failure(cli):
    assert (
        "central gives no finite number for df/dx.\n" in cli("y*sqrt(x)", "--at", "x=1e-9,y=2").out
    )
    claims = cli("abs(x)*y", "--at", "[0,2]").out.partition("Entries that fail")[2].split("\n\n")[0]
    assert [row.split()[:3] for row in claims.splitlines()[3:]] == [["df/dx", "2.0", "0.0"]]


def matrices(cli, line):
    text = cli(*line.split(), "-f", "latex").out.replace(r"\displaystyle ", "")
    found = re.findall(r"\\left\[\\begin\{array\}\{c+\}\n(.*?)\n\\end", text, re.DOTALL)
    return [re.sub(r" \\\\(\[2ex\])?\n", "; ", body) for body in found]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("[x*y,7*y]", ["y & x; 0 & 7"]),
        ("[x*y,7*y] --at [3,5]", ["y & x; 0 & 7", "5 & 3; 0 & 7"]),
        ("[x^2*y,x*y] -n 2", ["2y & 2x; 2x & 0", "0 & 1; 1 & 0"]),
        ("x*y", []),
    ],
)
def test_a_jacobian_or_a_hessian_is_a_matrix_in_latex(cli, line, expected):
    assert matrices(cli, line) == expected


def test_a_matrix_holds_verdicts_and_powers_of_ten(cli):
    found = matrices(cli, "[abs(x),2e-9*y] --at [0,1] -m exact")[-1]
    assert found == r"\mbox{kink} & 0; 0 & 2 \times 10^{-9}"


def test_a_wide_matrix_is_split_and_each_part_names_its_variables(cli):
    text = cli("[x/3,y/7]", "--at", "[1,1]", "-m", "exact", "-d", "40", "-f", "latex").out
    below = re.findall(r"\\frac\{\\partial \(f_\{1\}, f_\{2\}\)\}\{\\partial (.*?)\} =", text)
    assert below == ["(x, y)", "x", "y"]


@pytest.mark.parametrize("width", [12, 13])
def test_a_line_may_fill_the_width_before_a_space(width):
    assert _break_in("12345 " + "7" * (width - 6) + " 890", width) == width
