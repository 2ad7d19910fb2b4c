"""Every option, in every mode, has an effect, or is reported, or is refused."""

import inspect
import shlex

import pytest

from derivx import InputError, check_derivative, differentiate
from derivx.problem.conflicts import CONFLICTS
from derivx.problem.options import DERIVATIVE, Options, keywords
from derivx_cli.commands.flags import FLAGS, MAIN

FORMULA = "log(x + 2)*a**2 + 70*x**3"
# A value for each option that would change the output, if it is used at all.
VALUES = {
    "wrt": "a",
    "order": "2",
    "explain": None,
    "digits": "5",
    "format": "markdown",
    "partial": "x,a",
    "taylor": "1",
    "critical": None,
    "of": "x",
    "side": "left",
    "uncertainty": "a=0.25",
    "correlation": "x,a=0.5",
    "plot": None,
    "code": "fortran",
    "name": "g",
    "method": "backward",
    "step": "0.3",
    "step_ratio": "1000",
    "stencil": "0,1,3",
    "precision": "single",
    "typical_x": "900",
    "noise": "1e-3",
    "column": "x=2",
    "header": "0",
    "sheet": "1",
    "delimiter": "tab",
    "decimal": "comma",
    "notation": "spreadsheet",
    "jobs": "1",
}
# These pick the function, the points or the output, which the cases below vary; or have own tests.
ELSEWHERE = {
    "python",
    "command",
    "at",
    "range",
    "points",
    "samples",
    "quiet",
    "plot_file",
    "timeout",
    "strict",
    "trace",
    "version",
}
POINT = "--at x=0.7,a=3"
MODES = {
    "formula": "--wrt x",
    "point": f"{POINT} --wrt x",
    "one method": f"{POINT} --wrt x -m forward",
    "one step": f"{POINT} --wrt x -m central --step 0.1",
    "dual": f"{POINT} --wrt x -m dual",
    "polynomial": "--at x=-1,a=3 --wrt x --taylor 2",
    "budget": "--at x=0.7+/-0.1,a=3",
    "code": "--code c",
    "critical points": "--at a=3 --critical",
    "range": "--at a=3 --range 0.3:0.7:2",
    "table by a method": "--at a=3 --points rows.csv -m forward",
    "samples": "--at a=3 --wrt t --samples log.csv",
}


def flag(name):
    return "--" + name.replace("_", "-")


def test_every_option_is_tried():
    assert {f.name for f in FLAGS if MAIN in f.commands} == VALUES.keys() | ELSEWHERE


def is_unseen(name, mode, output):
    """Whether the option is used here, and yet rightly changes nothing."""
    has_rows = mode in ("range", "table by a method", "samples")
    return (
        (name == "jobs" and has_rows)
        or (name == "side" and not (has_rows and "method" in mode))  # f is smooth
        or (name == "stencil" and output == "-q" and mode in ("one step", "dual"))  # outdone
        or (name == "digits" and mode == "polynomial")  # its coefficients are exact
    )


@pytest.mark.parametrize("output", ["", "-q", "-f csv", "-f json"])
@pytest.mark.parametrize("mode", MODES)
def test_an_option_is_reported_just_where_it_has_no_effect(cli, tmp_path, mode, output):
    (tmp_path / "rows.csv").write_text("x,other\n0.3,5\n0.7,6\n", "utf-8")
    (tmp_path / "log.csv").write_text("x,t\n" + "".join(f"1.5,{t}\n" for t in range(6)), "utf-8")
    words = [FORMULA, *shlex.split(f"{MODES[mode]} {output}")]
    plain = cli(*words)
    assert plain.code == 0 or (mode, output) == ("code", "-f csv")
    assert "no effect" not in plain.err
    silent, false_alarms = [], []
    for name, value in VALUES.items():
        is_set = {flag(name), f"-{name[0]}" if name in ("format", "method") else ""} & set(words)
        if is_set or plain.code:
            continue
        ran = cli(*words, flag(name), *filter(None, [value]))
        assert ran.code in (0, 2), ran
        is_reported = f"{flag(name)} has no effect" in ran.err
        is_same = without_warnings(ran, output) == without_warnings(plain, output)
        if is_reported and not is_same and name != "side":  # JSON repeats the side
            false_alarms.append(name)
        if is_same and not (is_reported or is_unseen(name, mode, output)):
            silent.append(name)
    assert (silent, false_alarms) == ([], [])


def without_warnings(ran, output):
    is_an_object = output == "-f json" and ran.out.startswith("{\n")
    shown = ran.json | {"warnings": None} if is_an_object else ran.out
    return ran.code, shown, [line for line in ran.err.splitlines() if "no effect" not in line]


REFUSED = [
    "--samples rows.csv --taylor 2",
    "--samples rows.csv --digits 5",
    "x --critical --explain",
    "a*x --critical --at a=1+/-0.1",
    "--command ./absent --critical",
    "x --points rows.csv --range 0:1",
    "x --range 0:1 --taylor 2",
    "x --points rows.csv --taylor 2",
    "x --at 1 --taylor 2 --explain",
    "x --at 1 --code c --plot",
    "x --code c -f csv",
    "x --name g",
    "x --at 1 --header 1",
    "x --plot",
    "x --at 1 --code c --digits 5",
    "x --at 1 --code c --taylor 0",
    "x --taylor 2",
    "--command ./absent --at 1 --taylor 2",
    "--command ./absent --at 1 --digits 5",
    "x --at 1 -n 0 --method dual",
    "x --at 1 -n 0 --plot",
    "--command ./absent --at 1 -n 0",
    'f(x)*x --at "x=1,f=2,f\'=3" --plot',
    "exp(a*x) --at x=0 --taylor 2 --digits 5",
    "x --step 0.1",
    "x -m forward",
    "x --at 1+/-0.1 -n 2",
    "x --range 0:1 --uncertainty x=1 -m dual",
    "x --range 0:1 --uncertainty x=1 --digits 5",
    "check x 1 --args 3",
    "check x 1 --with-derivative",
]


@pytest.mark.parametrize(("conflict", "line"), list(zip(CONFLICTS, REFUSED, strict=True)))
def test_each_conflict_is_refused_with_its_cause_and_its_mend(cli, conflict, line):
    ran = cli(*shlex.split(line))
    assert (ran.code, ran.out) == (2, "")
    named = next(word for word in reversed(line.split()) if word.startswith("-"))
    assert ran.err == f"error: {conflict.cause}\n{conflict.mend}\n".replace("{}", named)


@pytest.mark.parametrize("line", ["x -m exact", "x --step auto", "x --at 1 --code c -f JSON"])
def test_what_is_near_a_conflict_is_answered(cli, line):
    assert cli(*shlex.split(line)).code == 0


@pytest.mark.parametrize(
    ("formula", "options", "idle"),
    [
        ("x**2", {"at": 1, "name": "g"}, "--name"),
        ("x**2", {"at": 1, "method": "dual", "step": 0.1}, "--step"),
        ("x**2", {"at": 1, "step": 0.1, "step_ratio": 2}, "--step-ratio"),
        ("x**2", {"at": 1, "method": "exact", "precision": "single"}, "--precision"),
        ("x**2", {"at": 1, "method": "central", "side": "left"}, "--side"),
        ("x**2", {"method": "forward"}, "--method"),
        ("x**2", {"digits": 30}, "--digits"),
        ("x**2", {"side": "left"}, "--side"),
        (lambda x: x * x, {"at": 1, "notation": "matlab"}, "--notation"),
    ],
)
def test_python_callers_are_told_of_an_idle_option(formula, options, idle):
    with pytest.warns(UserWarning, match=f"^{idle} has no effect") as caught:
        found = differentiate(formula, **options)
    assert [str(warning.message) for warning in caught] == found.warnings
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("function", "claim", "options", "is_idle"),
    [
        ("x**2", "2*x", {"noise": 1e-9}, True),
        ("x**2", "2*x", {"delimiter": "tab"}, True),
        ("x**2", "2*x", {"decimal": "comma"}, True),
        ("x**2", "2*x", {"column": "x=1"}, True),
        ("x**2", "2*x", {"header": 1}, True),
        ("x**2", "2*x", {"notation": "python", "typical_x": 5, "order": 1}, False),
        (lambda x: x * x, "2*x", {"notation": "python", "noise": 1e-9}, False),
        (lambda x: x * x, lambda x: 2 * x, {"notation": "python"}, True),
        (lambda x: x * x, lambda x: 2.0, {"order": 2}, False),
    ],
)
def test_a_check_reports_its_idle_options(function, claim, options, is_idle):
    outcome = check_derivative(function, claim, at=1.5, **options)
    assert outcome.verdict == "passed"
    reported = [warning.split()[0] for warning in outcome.warnings if "no effect" in warning]
    assert reported == ([*map(flag, options)] if is_idle else [])


def test_a_quiet_check_reports_its_format(cli):
    assert "--format has no effect" in cli("check", "x", "1", "-q", "-f", "json").err
    assert cli("check", "x", "1", "-q", "-f", "table").err == ""


@pytest.mark.parametrize("name", keywords(DERIVATIVE))
def test_each_keyword_shows_in_the_signature(name):
    assert name in inspect.signature(differentiate).parameters


@pytest.mark.parametrize(
    ("name", "good", "read", "bad"),
    [
        ("order", 1000, 1000, [-1, 1001, 1.5, "2"]),
        ("digits", 100_000, 100_000, [0, 100_001]),
        ("taylor", 0, 0, [-1, 1001]),
        ("jobs", 256, 256, [0, 257]),
        ("min_digits", 12, 12, [0, 13]),
        ("header", 0, 0, [-1, "1"]),
        ("timeout", 0.5, 0.5, [0, -1, float("inf"), "1", None]),
        ("noise", "0.5", 0.5, [0, 1, "x"]),
        ("rtol", 0, 0, [-1e-9, float("inf"), float("nan"), "1"]),
        ("radius", "1/4", 0.25, [-1, "1e999"]),
        ("typical_x", "1/8", 0.125, [0, -1]),
        ("step_ratio", 1.5, 1.5, [1, 0.5]),
        ("step", "1:0.5,-2", ((1, 0.5), (-2, -2)), [0, "0:1", "1:-1"]),
        ("stencil", "1,-1000", (-1000, 1), ["1", "1,1", "0,pi", "0,1001", "0,1e-7"]),
        ("side", "left", "left", ["up"]),
        ("precision", "single", "single", ["half"]),
        ("explain", 1, True, ["yes", 2]),
        ("notation", "c", "c", ["cobol"]),
        ("range", (0, 1, 3), "0:1:3", []),
        ("args", 3, (3,), []),
        ("wrt", ["x, y", "z"], ("x", "y", "z"), []),
        ("partial", ["x", "y"], (("x", "y"),), ["", "x,2"]),
        ("partial", ["x,y", "x"], (("x", "y"), ("x",)), []),
        ("column", {"v": " Volts "}, (("v", "Volts"),), ["v", "=a", "v=", ["v=1", "v=2"]]),
    ],
)
def test_values_are_read_up_to_their_limits_and_no_further(name, good, read, bad):
    assert getattr(Options.read({name: good}), name) == read
    for value in bad:
        with pytest.raises(InputError):
            Options.read({name: value})
