import math
import os
import shlex
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from pieces import assert_derivative
from scipy.optimize import rosen, rosen_der, rosen_hess
from scipy.stats import norm

from conftest import COMMAND, WINDOWS
from derivx import InputError
from gradients import CASES, mutants


def program(body):
    """A command that runs `body` for each line, with the numbers in x."""
    source = f"import sys, math\nfor line in sys.stdin:\n x = [*map(float, line.split())]; {body}"
    return shlex.join([sys.executable, "-S", "-c", source])


@pytest.mark.parametrize("name", CASES)
def test_a_right_gradient_passes_and_its_mutants_never_do(name):
    case = CASES[name]
    assert_derivative(case.function, case.right, at=case.at)
    for mutant in mutants(case).values():
        with pytest.raises(AssertionError, match=r"^wrong"):
            assert_derivative(case.function, mutant, at=case.at)


@pytest.mark.parametrize("at", [[1.3, 0.7, 0.8, 1.9, 1.2], [1.0, 1.0]])
def test_passes_scipys_rosenbrock(at):
    assert_derivative(rosen, rosen_der, at=at)
    assert_derivative(rosen, rosen_hess, at=at, order=2)
    assert_derivative(rosen_der, rosen_hess, at=at)


def test_many_variables_go_by_directions_and_one_wrong_entry_is_still_found():
    calls, at = [], np.linspace(-1, 2, 60)
    assert_derivative(lambda x: calls.append(1) or rosen(x), rosen_der, at=at)
    assert len(calls) < 4 * 60 * 70
    with pytest.raises(AssertionError, match=r"df/dx\[37\]"):
        assert_derivative(rosen, lambda x: rosen_der(x) * (1 + 1e-3 * (np.arange(60) == 37)), at=at)


@pytest.mark.parametrize(
    ("formula", "claim", "slip"),
    [
        ("exp(x)", "-exp(x)", "sign is flipped"),
        ("sin(2*x)", "cos(2*x)", "constant factor of 1/2"),
        ("sin(x*pi/180)", "cos(x*pi/180)", "constant factor of 1/(pi/180)"),
        ("[x*y, x + y**2]", "[[y, 1], [x, 2*y]]", "transposed"),
        ("x**2*y", "[x**2, 2*x*y]", "swapped"),
        ("x*abs(x)", "2*x", "only for x < 0"),
        ("sin(pi*x)", "3.14159*cos(3.14159*x)", "rounded constant"),
        ("x*log(x)", "log(x)", "term were dropped"),
        ("log(abs(x))", "exp(-log(x))", "undefined"),
        ("x**2", "2.00000000001*x", "rounded constant"),
    ],
)
def test_names_the_slip(cli, formula, claim, slip):
    ran = cli("check", formula, claim, "-f", "json")
    assert ran.code == 1
    assert slip in " ".join(ran.json["slips"])


@pytest.mark.parametrize(
    "arguments",
    [
        ("exp(x)", "exp(x)", "--at", "1000"),
        ("sqrt(x - 100)", "0.5/sqrt(x - 100)"),
        ("x + 0*y", "[1, 0]"),
        ("sin(x)**2 + cos(x)**2", "0"),
        ("a*x**3", "6*a*x", "--at", "x=1,a=2", "--wrt", "x", "-n", "2"),
        ("x**2*y", "[[2*y, 2*x], [2*x, 0]]", "-n", "2", "--range", "-1:1"),
        ("sin(pi*x)", "3.14159*cos(pi*x)", "--rtol", "1e-5"),
        ("-x**2", "-2*x"),
    ],
)
def test_passes_right_formulas(cli, arguments):
    assert cli("check", *arguments, "-q")[:2] == (0, "passed\n")


def test_probes_beside_a_point_where_a_wrong_claim_is_right(cli):
    assert cli("check", "x**3", "3*x", "--at", "1").code == 1
    assert cli("check", "x**3", "3*x", "--range", "0:1:2").code == 1


def test_points_with_no_derivative_are_skipped_and_counted(cli):
    record = cli(
        "check", "abs(x)", "sign(x)", "--points", "-", "-f", "json", stdin="-1\n0\n2\n"
    ).json
    assert (record["verdict"], record["digits"]) == ("passed", 12)
    assert (record["points"], record["skipped"]) == (2, {"kink": 1})


def test_the_command_in_a_report_reproduces_the_fault(cli):
    record = cli("check", "a*abs(x)", "a", "--at", "a=2", "--range", "-1:1", "-f", "json").json
    again = cli(*shlex.split(record["reproduce"])[1:], "-f", "json").json
    assert again["worst"] == record["worst"]


@pytest.mark.parametrize(
    ("function", "claim"),
    [
        ("sqrt(-1 - x**2)", "1"),
        (lambda x: 1e22 + x, "1"),
        (lambda x: 1e22 + x, "0"),
        (lambda x: 1 + np.exp(x - 90), "-exp(x - 90)"),
    ],
)
def test_a_reference_without_two_digits_is_never_a_pass(function, claim):
    with pytest.raises(AssertionError, match=r"^inconclusive"):
        assert_derivative(function, claim, at=0.5)


def test_single_precision_is_judged_by_its_own_noise():
    def wave(x):
        return np.sin(np.float32(3) * np.float32(x))

    assert_derivative(wave, lambda x: 3 * np.cos(3 * np.float32(x)))
    assert_derivative("sin(3*x)", lambda x: 3 * np.cos(3 * np.float32(x)))
    with pytest.raises(AssertionError, match=r"^wrong"):
        assert_derivative(wave, lambda x: 3.03 * np.cos(3 * np.float32(x)))


def test_a_complex_step_that_drops_a_term_is_not_trusted():
    with pytest.raises(AssertionError, match=r"^wrong"):
        assert_derivative(lambda x: x**2 + np.abs(x), lambda x: 2 * x, at=1.0)


def test_a_function_may_reuse_its_buffer_and_change_its_argument():
    buffer = np.zeros(2)

    def gradient(x):
        x *= 2
        buffer[:] = x
        return buffer

    assert_derivative(lambda x: x @ x, gradient, at=[1, 2])


def test_a_wrong_shape_is_bad_input():
    with pytest.raises(InputError, match="transposed"):
        assert_derivative(lambda x: x[:2] * x[2], lambda x: np.zeros((3, 2)), at=[1, 2, 3])


def test_programs_that_print_six_digits_and_fail_outside_their_domain(cli):
    function = ("--command", program("print('%g' % (x[0]*math.log(x[0])))"), "--at", "0.5")
    assert (
        cli(
            "check", *function, "--claim-command", program("print('%g' % (1 + math.log(x[0])))")
        ).code
        == 0
    )
    assert cli("check", *function, "1.02 + log(x)").code == 1


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("sys.exit('no licence')", "exited with status 1: no licence"),
        ("print('hello')", "'hello', which is not numbers"),
        ("pass", "printed 0 lines"),
        ("print(1, 2)", "the claim has 2 values"),
    ],
)
def test_a_failing_program_is_reported(cli, body, words):
    ran = cli("check", "x", "--claim-command", program(body))
    assert ran.code == 2
    assert words in ran.err


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def f(x): raise KeyError('k')", "KeyError: 'k' (m.py, line 1)"),
        ("import sys\ndef f(x): sys.exit(0)", "SystemExit"),
        ("import os\ndef f(x): os._exit(0)", "ended its process with status 0"),
        ("import os\ndef f(x): os.kill(os.getpid(), 9)", "status 9" if WINDOWS else "by signal 9"),
        ("import time\ntime.sleep(60)", "timed out"),
        ("def f(x): pass", "returned None"),
        ("def ff(x): pass", "Did you mean ff"),
        ("def f(x:", "SyntaxError"),
        ("import time\ndef f(x): time.sleep(60)", "timed out"),
    ],
)
def test_a_failing_function_is_reported(cli, tmp_path, source, words):
    (tmp_path / "m.py").write_text(source)
    ran = cli("check", "--python", "m.py:f", "1", "--timeout", "0.5")
    assert ran.code == 2
    assert words in ran.err


def test_each_check_of_a_suite_has_its_own_modules(cli, tmp_path):
    suite = "version = 1\n"
    for slope in "23":
        (folder := tmp_path / slope).mkdir()
        (folder / "util.py").write_text(f"K = {slope}")
        (folder / "model.py").write_text("from util import K\ndef f(x): return K*x")
        suite += f'[[check]]\npython = "{slope}/model.py:f"\nclaim = "2"\n'
    (tmp_path / "s.toml").write_text(suite)
    checks = cli("check", "--suite", "s.toml", "-f", "json").json["checks"]
    assert [check["verdict"] for check in checks] == ["passed", "wrong"]


@pytest.mark.parametrize(
    ("formula", "claim", "at"),
    [("asin(x - 1000)", "1", 1000), ("abs(x - 100)", "-1", None), ("max(x, 50)", "0", None)],
)
def test_probes_find_a_narrow_domain_and_a_far_break(formula, claim, at):
    with pytest.raises(AssertionError, match=r"^wrong"):
        assert_derivative(formula, claim, at=at)


KNOTS = np.linspace(0, 10, 101)


@pytest.mark.parametrize(
    ("function", "claim", "options"),
    [
        (lambda x: (1 + math.erf(x / 2**0.5)) / 2, lambda x: norm.pdf(x), {}),
        (lambda x: np.log(1 + np.exp(np.float32(x))), "1/(1 + exp(-x))", {}),
        (
            lambda x: np.interp(x, KNOTS, np.sin(KNOTS)),
            lambda x: np.diff(np.sin(KNOTS))[min(np.searchsorted(KNOTS, x), 100) - 1] * 10,
            {"range": (0.5, 9.5)},
        ),
    ],
    ids=["tail", "single tail", "knots"],
)
def test_no_false_alarm_where_values_cancel_to_zero_or_bend_at_knots(function, claim, options):
    assert_derivative(function, claim, **options)


@pytest.mark.parametrize(
    ("formula", "body", "code"),
    [
        ("exp(x)", "print('%f' % math.exp(x[0]))", 0),
        ("exp(x)", "print('%f' % (1.001*math.exp(x[0])))", 1),
        ("x/700", "print('%f' % (1/700))", 0),
        ("sin(x)", "print('%.3f' % math.cos(x[0]))", 0),
        ("exp(-x)", "print(round(-math.exp(-x[0]), 6))", 0),
        ("299792458*x", "print(299790000)", 1),
    ],
)
def test_a_program_is_held_to_the_digits_that_it_prints(cli, formula, body, code):
    assert cli("check", formula, "--claim-command", program(body)).code == code


@pytest.mark.parametrize(
    ("function", "claim"),
    [
        (lambda x: 1e-21 / (1 + x * x) * (x < 1), lambda x: -2e-21 * x / (1 + x * x) ** 2),
        (lambda x: max(math.exp(x) - 1, 0), math.exp),
    ],
    ids=["cut off", "clamped"],
)
def test_a_claim_that_forgets_where_f_is_zero_is_wrong(function, claim):
    with pytest.raises(AssertionError, match=r"^wrong"):
        assert_derivative(function, claim, range="-40:40")


def test_a_program_that_prints_only_zeros_confirms_nothing(cli):
    sides = (program(f"print('%f' % ({value}))") for value in ("1e-8*x[0]**2", "-2e-8*x[0]"))
    assert (
        cli("check", "--command", next(sides), "--claim-command", next(sides), "--at", 1).code == 3
    )


def test_python_code_orders_the_columns_by_its_signature(cli, tmp_path):
    (tmp_path / "m.py").write_text("def f(x, y): return x*x*y")
    (tmp_path / "p.csv").write_text("y,x\n1,2\n3,4\n")
    assert cli("check", "--python", "m.py:f", "[2*x*y, x*x]", "--points", "p.csv").code == 0


def test_a_pass_says_how_large_a_term_noise_could_hide(cli):
    function = ("--command", program("print('%g' % (1e4*x[0]**2 + 1e-3*math.sin(x[1])))"))
    assert "could hide in df/dy" in cli(
        "check", *function, "[2e4*x, 0]", "--at", "x=1,y=1"
    ).out.replace("\n ", "")


SUITE = """version = 1
[[check]]
name = "wrong <&> \\u0001"
formula = "x**2"
claim = "x"
[[check]]
name = "broken"
formula = "x**"
claim = "1"
[[check]]
name = "right"
python = "model.py:f"
claim = "@slope.txt"
at = { a = 1, b = 2.5 }
"""


def test_a_suite_goes_on_after_a_failure_and_writes_junit(cli, tmp_path):
    (tmp_path / "in").mkdir()
    for name, content in {
        "s.toml": SUITE,
        "model.py": "def f(a, b): return a*b",
        "slope.txt": "[b, a]",
    }.items():
        (tmp_path / "in" / name).write_text(content)
    ran = cli("check", "--suite", "in/s.toml", "--junit", "r.xml", "-f", "json")
    assert ran.code == 1
    assert [check["verdict"] for check in ran.json["checks"]] == ["wrong", "error", "passed"]
    cases = list(ElementTree.parse(tmp_path / "r.xml").iter("testcase"))
    assert [case[0].tag for case in cases] == ["failure", "error", "system-out"]
    assert cases[0].get("name").startswith("wrong <&>")
    path = {"PATH": f"{Path(COMMAND).parent}{os.pathsep}{os.environ['PATH']}"}
    again = subprocess.run(
        ran.json["checks"][0]["reproduce"], shell=True, env=os.environ | path, capture_output=True
    )
    assert again.stdout.startswith(b"wrong")
    assert again.returncode == 1 or WINDOWS  # there the line ends with popd


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('claim = "x"', 'cliam = "x"', "Did you mean claim?"),
        ("version = 1", "", "no format version"),
        ("version = 1", "version = 2", "format version 2"),
        ('"x"', "3", "text in quotes"),
    ],
)
def test_a_mistyped_suite_is_refused(cli, tmp_path, old, new, words):
    (tmp_path / "s.toml").write_text(SUITE.replace(old, new))
    ran = cli("check", "--suite", "s.toml")
    assert (ran.code, ran.out) == (2, "")
    assert words in ran.err
