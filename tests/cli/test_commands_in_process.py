"""What the commands do with their words: help, completion, sides, suites and points."""

from fractions import Fraction
from pathlib import Path

import pytest

from derivx.errors import InputError
from derivx.functions.sources import source_of
from derivx.problem.binder import Binder
from derivx.problem.options import Options
from derivx_cli import formats
from derivx_cli.commands import flags
from derivx_cli.commands.code_points import points_to_check


@pytest.mark.parametrize("command", [flags.MAIN, flags.CHECK, flags.FUNCTIONS])
def test_help_lists_each_flag_under_its_heading(cli, command):
    text = cli(*([] if command == flags.MAIN else [command]), "--help").out
    sections = dict(part.partition(":\n")[::2] for part in text.split("\n\n"))
    columns = set()
    for heading, group in flags.GROUPS.items():
        lines = sections.get(heading, "").splitlines()
        taken = [flag for flag in group if command in flag.commands]
        assert bool(lines) == bool(taken or heading == "Other options")
        for flag in taken:
            start = f"  {flag.spellings.replace(' ', ', ')} {flag.value}"
            (line,) = (line for line in lines if line.startswith(start))
            columns.add(line.index(flag.text[:12], len(start)))
    assert len(columns) == 1
    assert ("FORMULA" in sections.get("Arguments", "")) == (command != flags.FUNCTIONS)
    assert "--help" in sections["Other options"]


def test_the_common_uses_fit_one_screen(cli):
    lines = cli("--help").out.splitlines()
    screen = lines[: lines.index("Arguments:")]
    assert len(screen) <= 24 and max(map(len, screen)) <= 80
    assert all(word in "".join(screen) for word in ("--at", "--explain", "--critical", "check"))


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("derivx x --side r", ["right"]),
        ("derivx x -m c", ["central", "complex-step"]),
        ("derivx ch", ["check"]),
        ("derivx check --format j", ["json"]),
        ("derivx check --ju", ["--junit"]),
    ],
)
def test_the_shell_is_offered_the_words_that_fit(cli, capsys, monkeypatch, line, offered):
    monkeypatch.setenv("_DERIVX_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", line)
    monkeypatch.setenv("COMP_CWORD", str(line.count(" ")))
    with pytest.raises(SystemExit):
        cli()
    assert capsys.readouterr().out.split() == offered


def test_only_the_flags_that_are_typed_are_built():
    def built(*words):
        return [flag.name for flag in flags.needed(flags.MAIN, words)]

    assert built("x", "--at=3", "-q", "--at", "4") == ["at", "quiet"]
    assert built("x") == []
    assert built("-q", "--help") == built("--junit") == built()
    assert "plot_file" in built() and "junit" not in built()


def test_a_format_is_found_by_any_of_its_names():
    for form in formats.FORMATS:
        for name in (form.name.upper(), *form.aliases):
            assert formats.format_named(name, formats.ROWS) is form
    assert formats.format_named(None, formats.ROWS).name == "csv"
    assert [form.name for form in formats.FORMATS if form.is_data] == ["csv", "tsv", "json"]
    with pytest.raises(InputError, match=r"'csv'\. Use table, json\."):
        formats.format_named("csv", formats.CHECKS)
    with pytest.raises(InputError, match=r"Did you mean json\?"):
        formats.format_named("jsno", formats.CHECKS)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("check x", "needs a function and a claim"),
        ("check", "Give each once"),
        ("check x x x", "too many formulas"),
        ("check --python m.py:f", "Give a formula, --claim-python"),
        ("check --python m.py:f x x", "Give each once"),
        ("check --python m.py:f --claim-python m.py:g x", "too many formulas"),
        ("check --with-derivative", "needs a function and a claim"),
        ("check --with-derivative x", "needs a Python function"),
        ("check --with-derivative x 1", "needs a Python function"),
        ("check x 1 --args 3,(", "--args 3,( cannot be read"),
        ("check x 1 --args 3,'a'", "args are for a Python function"),
        ("check --suite s.toml x", "a suite holds its own"),
        ("check --suite s.toml --at 3", "a suite holds its own"),
        ("--at 3", "no formula was given"),
        ("x --python m.py:f", "two functions were given"),
        ("- --points -", "cannot hold both formula and points"),
    ],
)
def test_words_that_do_not_fit_are_refused(cli, words, message):
    ran = cli(*words.split())
    assert ran.code == 2
    assert message in " ".join(ran.err.split())


def test_bad_input_to_a_check_still_leaves_a_report(cli):
    assert cli("check", "x +", "1", "--junit", "r.xml").code == 2
    assert 'name="derivx check"' in Path("r.xml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("claims", "code", "verdicts"),
    [(["2*x", "(", "3*x"], 1, "passed error wrong"), (["2*x", "("], 2, "passed error")],
)
def test_a_suite_goes_on_and_exits_with_its_worst_verdict(cli, claims, code, verdicts):
    checks = (
        f'[[check]]\nname = "c{i}"\nformula = "x^2"\nclaim = "{c}"\n' for i, c in enumerate(claims)
    )
    Path("s.toml").write_text("version = 1\n" + "".join(checks), encoding="utf-8")
    ran = cli("check", "--suite", "s.toml", "--seed", 3, "-q", "--junit", "r.xml")
    assert (ran.code, ran.out.split()[1::2]) == (code, verdicts.split())
    assert 'name="s.toml"' in Path("r.xml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "stdin", "out"),
    [
        ("--at 3 -q", "x^3", "27\n"),
        ("- --at 3 -q", "x^3", "27\n"),
        ("-x*y --at x=3 --at y=5 -q", "", "-5\t-3\n"),
        ("x^2*y --at [3,5] --partial x --partial y -q", "", "30\t9\n"),
        ("check -x*y [-y,-x] --at x=3 --at y=5 -q", "", "passed\n"),
        ("x^3 -q -f tex", "", "3x^{2}\n"),
        ("x^3 --points - -q", "3\n-5\n", "27.0\n75.0\n"),
        ("3*x --uncertainty 0.5 --points - -q", "5\n", "15.0\t1.5\n"),
        (
            "x^3 --range 3:4:2 -f tsv",
            "",
            "x\tf\tdf_dx\tstatus\n3.0\t27.0\t27.0\tok\n4.0\t64.0\t48.0\tok\n",
        ),
    ],
)
def test_the_words_reach_the_library(cli, words, stdin, out):
    assert cli(*words.split(), stdin=stdin) == (0, out, "")


def test_a_method_without_a_number_is_no_answer(cli):
    ran = cli("sqrt(x)", "--at", 0.25, "-m", "central", "--step", 0.5, "-q")
    assert (ran.code, ran.out) == (3, "")
    assert "central gives no finite number" in ran.err


@pytest.mark.parametrize(
    ("words", "stream"), [([], "out"), (["-q"], "err"), (["-f", "csv"], "err")]
)
def test_the_reason_is_given_once(cli, words, stream):
    ran = cli("abs(x)", "--at", 0, "-m", "exact", *words)
    assert (ran.code, (ran.out + ran.err).count("No derivative")) == (3, 1)
    assert "No derivative" in getattr(ran, stream)


@pytest.mark.parametrize(
    ("words", "stdin", "code", "message"),
    [
        ([], "x\n3\n0\n5\n", 3, "no derivative in 1 of 3 rows; see the status column."),
        (["-q"], "x\n0\n", 3, "without -q, the status column says why."),
        ([], "x\n0\nthree\n", 2, "error: line 3"),
        ([], "x\n", 0, "the table has no rows."),
        (["-f", "md"], "x,f\n3,4\n", 0, "a second is named f_2."),
    ],
)
def test_a_table_ends_with_what_went_wrong(cli, words, stdin, code, message):
    ran = cli("abs(x)", "--points", "-", *words, stdin=stdin)
    assert ran.code == code
    assert message in " ".join(ran.err.split())


def checked(**options):
    _, rows, warnings = points_to_check(Binder(source_of("x^3"), Options.read(options)))
    return [row["x"].rational for row in rows], warnings


def test_code_is_checked_at_points_spread_over_a_range():
    assert checked(range="3:4:6") == ([3 + Fraction(k, 5) for k in range(6)], [])
    assert checked(range="3:4:2") == ([3, 4], [])
    assert checked(range="3:3:1") == ([3], [])
    points, warnings = checked(range="3:2503:2501")
    assert (points[:4], points[-1], len(points)) == ([3, 5, 8, 10], 2503, 1001)
    assert warnings == ["the code was checked at only 1,001 points, spread over the range."]


@pytest.mark.parametrize(
    ("good", "bad", "warnings"),
    [
        (1001, 0, []),
        (1002, 0, ["the code was checked at only the first 1,001 rows."]),
        (5, 3, ["the code was not checked at 3 rows that cannot be read."]),
        (0, 0, ["the table has no rows, so the code was not checked."]),
    ],
)
def test_code_is_checked_at_the_first_rows_of_a_table(tmp_path, good, bad, warnings):
    path = tmp_path / "points.csv"
    path.write_text("\n".join(["x", *map(str, range(good)), *["no"] * bad, ""]), encoding="utf-8")
    assert checked(points=path) == ([*range(min(good, 1001))], warnings)


@pytest.mark.parametrize(
    ("words", "is_on_the_page"), [([], True), (["-q"], False), (["-f", "md"], False)]
)
def test_a_picture_stays_out_of_all_but_the_terminals_page(cli, words, is_on_the_page):
    line = ["x^3", "--at", 3, "-m", "forward", *words]
    plain, drawn = cli(*line), cli(*line, "--plot")
    assert (drawn.out != plain.out, drawn.err == plain.err) == (is_on_the_page, is_on_the_page)
