import random

import mpmath as mp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import derivx
from derivx import InputError, differentiate
from inputs import cases
from oracle import TooHardError, UndefinedError, evaluate, random_tree, text


@pytest.mark.parametrize("case", cases("notation"), ids=lambda case: case["typed"])
def test_reads_as_meant_or_refuses(cli, case):
    ran = cli(case["typed"], "--at", case["at"], "-q")
    if "refuse" in case:
        assert (ran.code, ran.out) == (2, "")
        assert ran.err.startswith("error: ")
    else:
        assert float(ran.out) == float(case["derivative"])


@pytest.mark.parametrize(
    ("typed", "function"),
    [
        ("Math.pow(x, 3) + Math.PI*x", lambda x: x**3 + mp.pi * x),
        ("x => x > 0 ? x*x : -x", lambda x: x * x),
        ("lambda t: t**3 if t < 2 else 0", lambda x: x**3),
        ("@(x) exp(-x.^2)./2", lambda x: mp.exp(-(x**2)) / 2),
        ("Log[2, x] + E^x", lambda x: mp.log(x, 2) + mp.exp(x)),
        ("=IF(A1>1, LN(A1), 0)", mp.log),
        ("dsqrt(x)*2.5d0", lambda x: mp.sqrt(x) * 2.5),
        ("½x³ ÷ 3", lambda x: x**3 / 6),
        ("def f(x):\n    u = x + 1\n    return u*u", lambda x: (x + 1) ** 2),
        ("g(u) = u^2; g(sin(x))", lambda x: mp.sin(x) ** 2),
        ("where(x > 1 || x < -1, x^2, 0)", lambda x: x**2),
        ("where(x > 1 and x < 2 |x|, x^2, 0)", lambda x: x**2),
        ("arcsec(x) + ArcCoth[x]", lambda x: mp.asec(x) + mp.acoth(x)),
        ("-tanh(x)", lambda x: -mp.tanh(x)),
    ],
)
def test_reads_other_languages(cli, typed, function):
    with mp.workdps(40):
        expected = float(mp.diff(function, mp.mpf("1.5")))
    assert float(cli(typed, "--at", "1.5", "-q").out) == expected


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("1/2x", ["1/(2*x)", "(1/2)*x"]),
        ("e^2x", ["e^(2*x)", "e^2*x"]),
        ("x^2^3", ["x^(2^3)", "(x^2)^3"]),
        ("2*sni(x)", ["  2*sni(x)\n    ^^^\n", "Did you mean sin?"]),
        ("x + (1", ["  x + (1\n      ^\n", "Add )"]),
        ("x\n2 +* x", ["line 2"]),
        ("@(x) sinc(x)", ["np.sinc(x)", "sin(x)/x"]),
        ("acot(x)", ["atan(1/x) or pi/2 - atan(x)"]),
        ("x = 2; x**2", ["x is defined in the formula"]),
    ],
)
def test_an_error_points_and_advises(cli, typed, words):
    err = cli(typed, "--at", "1").err
    assert [word for word in words if word not in err] == []


def test_formula_text_never_runs(cli, tmp_path):
    assert cli("__import__('pathlib').Path('ran').touch()", "--at", "1").code == 2
    assert not (tmp_path / "ran").exists()


def test_an_error_carries_no_escape_code_to_the_terminal(cli):
    assert "\x1b" not in cli("x + \x1b[2J", "--at", "1").err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_reads_formula_files_as_people_save_them(cli, tmp_path, encoding, end):
    (tmp_path / "f.txt").write_bytes(f"# café{end}u = x²{end}{end}3×u{end}".encode(encoding))
    assert cli("@f.txt", "--at", "2", "-q").out == "12\n"


def test_reads_a_formula_from_standard_input(cli):
    assert cli("-", "--at", "2", "-q", stdin="x^3\n").out == "12\n"


def test_a_printed_formula_reads_back_as_the_same_function():
    draw, compared = random.Random(1), 0
    for _ in range(400):
        tree = ("*", "-1", ("-", random_tree(draw, 4), ("**", "-2", "3")))
        printed = differentiate(text(tree), at="x=0.37").formula
        again = differentiate(printed, at="x=0.37")
        assert again.formula == printed
        try:
            with mp.workdps(120):
                expected = float(evaluate(tree, mp.mpf("0.37")))
        except (UndefinedError, TooHardError):
            continue
        assert again.value == pytest.approx(expected, rel=1e-15)
        compared += 1
    assert compared > 200


_PIECES = [
    *"xy12.()[]{}+-*/^,;=<>|!?:@ \n°²√π&%#e",
    "**",
    "sin",
    "log",
    "where",
    "if",
    "else",
    "1e9",
]
_PIECES += ["lambda ", "np.", "besselj(1,", "max(", "f(x)=", "Sin[", "=>", "0", "def ", "return "]


@settings(max_examples=1500)
@given(st.lists(st.sampled_from(_PIECES), max_size=12).map("".join) | st.text(max_size=12))
def test_any_text_gives_a_result_or_a_clear_refusal(typed):
    try:
        result = differentiate(typed, at="0.5", timeout=2)
        assert result.formula and result.status
    except InputError as error:
        assert error.cause and error.mend


def test_the_package_offers_few_names():
    assert sorted(derivx.__all__) == [
        "InputError",
        "assert_derivative",
        "check_derivative",
        "differentiate",
        "differentiate_samples",
        "lambdify",
    ]
