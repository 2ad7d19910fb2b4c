import sys
from itertools import combinations_with_replacement, pairwise

import mpmath as mp
import pytest
from scipy.optimize import rosen_der

from conftest import WINDOWS, spawn
from derivx import differentiate


def _cap():
    import resource

    if sys.platform == "linux":  # macOS refuses a limit on memory
        resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


CAPPED = None if WINDOWS else _cap


@pytest.mark.parametrize(
    ("formula", "options", "limit"),
    [
        ("x+" * 50_000 + "x", [], "100,000 characters"),
        ("(" * 101 + "x" + ")" * 101, [], "100 levels"),
        ("-" * 200 + "x", [], "100 levels"),
        ("+".join(f"v{i}" for i in range(1001)), [], "1,000"),
        ("x", ["-n", "1001"], "1,000"),
        ("x", ["-n", "-1"], "1,000"),
        ("x", ["-d", "100001"], "100,000"),
        ("9**9**9**9*x", [], "limit"),
    ],
    ids=range(8),
)
def test_past_a_limit_is_refused_by_name(formula, options, limit):
    ran = spawn("-", "--at", "1", *options, input=formula, preexec_fn=CAPPED)
    assert (ran.code, ran.out) == (2, "")
    assert limit in ran.err


def test_a_line_of_more_than_a_megabyte_is_refused(cli):
    ran = cli("x", "--points", "-", stdin="x\n1\n" + "1" * 1_100_000)
    assert ran.code == 2
    assert "1 MB" in ran.err


def test_a_sum_of_five_thousand_terms():
    formula = "+".join(f"sin({k}*x)" for k in range(1, 5001))
    result = spawn("-", "--at", "0", "-f", "json", input=formula, preexec_fn=CAPPED).json
    assert result["derivative"] == 5000 * 5001 / 2


def test_a_gradient_in_a_thousand_variables():
    formula = "+".join(f"100*(x{i + 1} - x{i}**2)**2 + (1 - x{i})**2" for i in range(999))
    x = [(i % 7 + 1) / 4 for i in range(1000)]
    at = ",".join(f"x{i}={value}" for i, value in enumerate(x))
    ran = spawn("-", "--at", at, "-q", input=formula, preexec_fn=CAPPED)
    assert list(map(float, ran.out.split())) == rosen_der(x).tolist()


def test_a_gradient_with_a_break_in_each_of_a_thousand_variables():
    formula = " - ".join(f"(x{i}*abs(x{i}) + {i}*x{i})" for i in range(1000))
    result = differentiate(formula, at=[0] * 1000)
    assert result.derivative == [-i for i in range(1000)]


def test_the_hessian_of_a_long_sum_inside_a_function():
    names = [f"x{i}" for i in range(10)]
    terms = [f"{a}*{b}" for a, b in pairwise(names)]
    inner = "+".join(terms) + " - x0*x1 + x2*x3 - floor(x4) - sin(x9)"
    formula = f"exp(({inner})/20) - x0*x9 + " + "+".join(f"{name}**3" for name in names)
    x = [0.5 + i for i in range(10)]
    found = differentiate(formula, at=dict(zip(names, x, strict=True)), order=2).derivative
    scope = {"exp": mp.exp, "sin": mp.sin, "floor": mp.floor}
    f = eval(f"lambda {','.join(names)}: {formula}", scope)
    for i, j in combinations_with_replacement(range(10), 2):
        expected = mp.diff(f, x, [(k == i) + (k == j) for k in range(10)])
        assert found[i][j] == pytest.approx(float(expected), rel=1e-14, abs=1e-25)


def test_sixty_definitions_that_each_use_the_last_one_twice():
    lines = ["a0 = x", *(f"a{k + 1} = sin(a{k}) + cos(a{k})/2" for k in range(60))]

    def chain(x):
        for _ in range(60):
            x = mp.sin(x) + mp.cos(x) / 2
        return x

    result = spawn("\n".join(lines), "--at", "1", "-f", "json", preexec_fn=CAPPED).json
    with mp.workdps(200):
        assert result["derivative"] == float(mp.diff(chain, 1))


def test_a_hundred_levels_of_nesting(cli):
    assert cli("sin(" * 100 + "x" + ")" * 100, "--at", "0", "-q").out == "1\n"


def test_a_symbolic_form_that_costs_too_much_is_left_out():
    ran = spawn(
        "exp(x)/(cos(x)**3+sin(x)**3)", "--at", "pi/4", "-n", "300", "-f", "json", preexec_fn=CAPPED
    )
    assert ran.json["symbolic"] is None
    assert ran.json["decimal"]
    assert "symbolic derivative is left out" in ran.err


def test_the_timeout_ends_a_long_computation(cli):
    ran = cli(
        "bessely(1, gamma(x))", "--at", "0.3", "-n", "1000", "-d", "100000", "--timeout", "1", "-q"
    )
    assert (ran.code, ran.out) == (3, "")
    assert "timeout of 1 s" in ran.err
