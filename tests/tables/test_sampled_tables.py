"""--samples: which columns it takes from which files, and what it writes."""

import csv
import datetime
import gzip
import io
import json
import math
import re
import shlex

import numpy as np
import openpyxl
import pytest

from derivx import limits
from derivx_cli import progress

# A thrown ball, without noise, so that any misreading shows in the last digits.
ROWS = [(n / 10, round(2 + 3 * n - 0.05 * n * n, 2)) for n in range(50)]
SPEEDS = [30 - n for n in range(50)]
START = datetime.datetime(2024, 3, 31, 23, 59, 58)


def table(header, row):
    """`row` is a format for t, h, the row's number n, and its moment m."""
    moments = (START + datetime.timedelta(seconds=t) for t, _ in ROWS)
    lines = (row.format(t=t, h=h, n=n, m=next(moments)) for n, (t, h) in enumerate(ROWS))
    return header + "\n".join(lines) + "\n"


PLAIN = table("t,h\n", "{t},{h}")
NOISE = np.random.default_rng(0).normal(0, 0.01, 80)
NOISY = "t,h,u\n" + "".join(
    f"{n / 10},{math.sin(n / 10) + e:.3f},0.05\n" for n, e in enumerate(NOISE)
)


@pytest.fixture
def run(cli):
    return lambda text, line="": cli("--samples", "-", *shlex.split(line), stdin=text)


def column(ran, title):
    cells = [row[title] for row in csv.DictReader(io.StringIO(ran.out))]
    return cells if title == "status" else [float(cell or "nan") for cell in cells]


def test_the_output_and_its_note(run):
    ran = run(PLAIN)
    assert ran.out.startswith("t,h,h_smooth,dh_dt,u_dh_dt,status\n0.0,2.0,")
    assert column(ran, "dh_dt") == pytest.approx(SPEEDS, abs=1e-12)
    assert column(ran, "h_smooth") == pytest.approx([h for _, h in ROWS])
    assert all(0 < u < 0.01 for u in column(ran, "u_dh_dt"))
    note = "note: h has noise of 0.0029. The finest detail resolved has a period of 4.9 in t.\n"
    assert (ran.code, ran.err, set(column(ran, "status"))) == (0, note, {"ok"})


@pytest.mark.parametrize(
    ("text", "line", "title"),
    [
        (table("", "{t} {h}"), "", "dy_dt"),
        (table("", "{t},{h}"), "--wrt s", "dy_ds"),
        (table("# run 7, as logged\n", "{n} {h} {t}"), "--column t=3 --column y=2", "dy_dt"),
        (table("Sample,foo\nRate,10\n\nTime,Height (m)\ns,m\n", "{t},{h}"), "", "dHeight_dTime"),
        (table("Zeit;Höhe\n", "{t};{h}").replace(".", ","), "", "dHöhe_dZeit"),
        (table(",t,h\n", "{n},{t},{h}"), "", "dh_dt"),
        (table("t,note,h\n", "{t},in flight,{h}"), "", "dh_dt"),
        (table("t,h,n\n", "{t},{h},{n}"), "h --wrt t", "dh_dt"),
        (table("h,t\n", "{h},{t}"), "h", "dh_dt"),
        (table("a|b\n", "{h}|{t}"), "y --wrt x --column x=b --column y=a", "dy_dx"),
        (table("t,h\n", "1{t:09.1f}00000001,{h}"), "", "dh_dt"),
        (table("when,h\n", "{m:%Y-%m-%dT%H:%M:%S.%fZ},{h}"), "", "dh_dwhen"),
        (table("when,h\n", "{m}+02:00,{h}"), "h --wrt when", "dh_dwhen"),
        (table("h when\n", "{h} {m}"), "", "dh_dwhen"),
        (table(",h\n", "{m},{h}"), "", "dh_dt"),
        (table("", "{m},{h}"), "", "dy_dt"),
        (table("day,time,h\n", "{m:%Y/%m/%d,%H:%M:%S.%f},{h}"), "h --wrt time", "dh_dtime"),
        (gzip.compress(PLAIN.encode("utf-16")), "--jobs 1 --strict", "dh_dt"),
        *((PLAIN, text, "dh_dt") for text in ("dh/dt", "'h(t)'", '"h\'(t)"', "'diff(h, t)'")),
        (PLAIN, r"'\frac{dh}{dt}'", "dh_dt"),
        (table("t,dose,days\n", "{t},{h},1"), "dose/days", "df_dt"),
        (table("t,dx,dy\n", "{t},{h},1"), "dx/dy --wrt t", "df_dt"),
        (PLAIN, "'d/dt (k*h)' --at k=1", "df_dt"),
        (PLAIN, "'z = sqrt(h^2 + 14*h + 49)'", "dz_dt"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_each_table_gives_the_same_speeds(run, text, line, title):
    ran = run(text, line)
    assert (ran.code, "warning" in ran.err) == (0, False), ran.err
    assert column(ran, title) == pytest.approx(SPEEDS, abs=1e-9)
    assert ("in seconds" in ran.err) == ("2024" in str(text))


def test_a_workbook_with_dates_on_its_second_sheet(cli):
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    sheet = book.create_sheet("log")
    for row in [("when", "h"), *((START + datetime.timedelta(seconds=t), h) for t, h in ROWS)]:
        sheet.append(row)
    book.save("log.xlsx")
    assert column(cli("--samples", "log.xlsx"), "dh_dwhen") == pytest.approx(SPEEDS, abs=1e-9)


@pytest.mark.parametrize("line", ["-n 2", "d^2h/dt^2", "'d^2/dt^2 h'", "\"h''\""])
def test_the_second_derivative(run, line):
    assert column(run(PLAIN, line), "d2h_dt2") == pytest.approx([-10] * 50)


def test_several_outputs_are_done_one_by_one(run):
    text = table("t,h,n\n", "{t},{h},{n}").replace(",7\n", ",NA\n")
    for line in ("--wrt t", "[h,n] --wrt t"):
        ran = run(text, line)
        assert column(ran, "dh_dt") == pytest.approx(SPEEDS, abs=1e-9)
        assert column(ran, "dn_dt") == pytest.approx([10] * 50)
        assert column(ran, "status")[6:9] == ["ok", "missing", "ok"]
        assert re.fullmatch(
            "note: h [^\n]*in t.\nnote: n .* marks 1 row filled in.\n.*49.*\n", ran.err
        )


def test_missing_and_bad_rows_keep_their_places(run):
    lines = PLAIN.splitlines()
    lines[1], lines[3], lines[5], lines[7] = "0,oops", "0.2,", "soon,3", ",4"
    ran = run("\n".join(lines) + "\n")
    statuses = ["bad-input", "ok", "missing", "ok", "bad-input", "ok", "missing", "ok"]
    assert (ran.code, column(ran, "status")[:8]) == (2, statuses)
    expected = [math.nan, 29, 28, 27, math.nan, 25, math.nan, 23]
    assert column(ran, "dh_dt")[:8] == pytest.approx(expected, nan_ok=True)
    assert "error: line 2: column h: 'oops' is not a number\n" in ran.err
    assert "no derivative in 1 of 50 rows" in ran.err


def test_a_row_outside_the_formulas_domain_gets_no_number(run):
    ran = run(NOISY, "'sqrt(h)' --wrt t")
    assert (ran.code, column(ran, "status")[40]) == (3, "outside")
    assert math.isnan(column(ran, "df_dt")[40])


@pytest.mark.parametrize("cell", ["2024-02-30 10:00", "2024-04-01 00:00:00.5Z", "noon"])
def test_a_bad_date_names_its_line(run, cell):
    lines = table("# log\nwhen,h\n", "{m},{h}").splitlines()
    lines[9] = f"{cell},1"
    ran = run("\n".join(lines) + "\n")
    assert (ran.code, column(ran, "status")[7]) == (2, "bad-input")
    assert ran.err.startswith(f"error: line 10: column when: {cell!r} is ")


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (NOISY, "h --wrt t --uncertainty h=0.05"),
        (NOISY, "--uncertainty y=u"),
        (NOISY, "'(h + 1)/1' --wrt t --uncertainty h=u"),
        (NOISY.replace(",0.05", "±0.05").replace(",u", ""), ""),
    ],
    ids=["a number", "a column", "a formula", "in the cells"],
)
def test_known_errors_widen_the_band(run, text, line):
    found, given = (
        np.loadtxt(io.StringIO(ran.out))[:, 1]
        for ran in (run(NOISY, "h --wrt t -q"), run(text, f"{line} -q"))
    )
    assert 2.5 < np.median(given / found) < 7


def test_a_formula_carries_the_rounding_of_its_columns(run):
    plain, scaled = (column(run(PLAIN, f"f={k}*h"), "u_df_dt") for k in (1, 7))
    assert scaled == pytest.approx([7 * u for u in plain])
    finer = column(run(table("t,h\n", "{t},{h:.4f}")), "u_dh_dt")
    assert finer == pytest.approx([u / 100 for u in plain], rel=0.2)


@pytest.mark.parametrize(
    ("text", "line", "warning"),
    [
        ("\n".join(PLAIN.splitlines()[:21]) + "\n", "", "h has only 20 samples"),
        (table("h,t\n", "{n},{t}"), "", "t is differentiated along the first column, h"),
        (table("time,h\n", "{m:%H:%M:%S.%f},{h}"), "", "time is taken to pass midnight"),
        (table("time,h\n", "7:{n:02},{h}"), "", "7:00 is read as hours and minutes"),
        (table("date,time,h\n", "3/1/24,7:00:{n:02},{h}"), "", "without the column date"),
        (table("month,h\n", "19{n:02}03,{h}"), "", "month looks like dates"),
        (PLAIN, "--uncertainty t=0.1", "the uncertainty of t is left out"),
        (NOISY, "h --wrt t --uncertainty h=0.001", "h scatters"),
    ],
    ids=lambda value: value[:16],
)
def test_a_doubt_is_said_and_ends_a_strict_run(run, text, line, warning):
    ran, strict = run(text, line), run(text, f"{line} --strict")
    assert (ran.code, strict.code, strict.out) == (0, 2, "")
    assert re.search(f"warning: .*{warning}", ran.err)
    assert warning in strict.err


def test_times_of_day_run_on_past_midnight(run):
    ran = run(table("time,h\n", "{m:%H:%M:%S.%f},{h}"))
    assert column(ran, "dh_dtime") == pytest.approx(SPEEDS, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", "", "the table has no rows"),
        ("t,h\n1,2\n2,3\n", "", "h has a value at 2 places along t"),
        (table("h\n", "{h}"), "", "a column of times and one of values"),
        (table("date,h\n", "1/{n}/2024,{h}"), "", "as in 2024-03-31"),
        (table("", "{t} {h} {n}"), "", "no header to say which column is which"),
        (NOISY, "", "nothing says which column .* t, h, u\nName it, as in --wrt t"),
        (NOISY, "h", "nothing says which column"),
        (NOISY, "h --wrt t,u", "one column, and t, u are named"),
        (PLAIN, "h --wrt s", "no column s; .*\nPick the one to run along"),
        (PLAIN, "-n 3", "order 1 or 2"),
        (PLAIN, "dh/dt -n 2", "does not agree with --order"),
        (PLAIN, "'h(t)^2' --wrt t", r"h\(t\) would be read as a product"),
        (PLAIN, "'diff(h^2,h) + t' --wrt t", "a plain formula"),
        (PLAIN, "[h,3]", "f2 depends on no column"),
        (PLAIN, "'log(-9 - h^2)'", "no value within the range of doubles"),
        (PLAIN, "k*h --at k=2±1", "the error of the constant k"),
        (PLAIN, "--command ./absent", "--command does not go with --samples"),
        (table("t,h\n", "{m},{h}"), "h/t --wrt t", "t holds dates, which have no zero"),
    ],
    ids=lambda value: value[:16],
)
def test_what_is_refused(run, text, line, cause):
    ran = run(text, line)
    assert (ran.code, ran.out) == (2, "")
    assert re.search(cause, ran.err), ran.err


def test_too_many_rows_are_refused(run, monkeypatch):
    monkeypatch.setattr(limits, "SAMPLES", 49)
    assert "limit of 49 rows" in run(PLAIN).err


def test_the_formats_for_programs_agree(run):
    text = NOISY.replace(",0.05", ",=1+1")
    ran = run(text)
    assert run(text, "-f tsv").out == ran.out.replace(",", "\t")
    assert ",'=1+1," in ran.out
    objects = list(map(json.loads, run(text, "-f json").out.splitlines()))
    pairs = list(zip(column(ran, "dh_dt"), column(ran, "u_dh_dt"), strict=True))
    assert [(row["dh_dt"], row["u_dh_dt"]) for row in objects] == pairs
    assert [tuple(map(float, line.split())) for line in run(text, "-q").out.splitlines()] == pairs
    assert "prove" not in ran.out + ran.err


@pytest.mark.parametrize("form", ["table", "markdown", "latex"])
def test_people_get_each_number_as_far_as_its_error_goes(run, form):
    row = r"0\.1\W+4\.95\W+4\.9500\W+29\.0000\W+0\.00\d\d\W+ok"
    assert re.search(row, run(PLAIN, f"-f {form}").out)


def test_the_pictures(run, tmp_path):
    text = NOISY.replace("\n4.0,-0.", "\n4.0,90.").replace(",0.05", "").replace(",u", "")
    ran = run(text, "--plot -n 2")
    assert "o samples   x outliers" in ran.out
    assert "The derivative and its band: d2h/dt2" in ran.out
    assert re.search(r"[|+] .*::", ran.out)
    assert "status" not in ran.out
    assert max(map(len, ran.out.splitlines())) < 80
    ran = run(table("when,h\n", "{m},{h}"), "--plot-file fit.svg")
    picture = (tmp_path / "fit.svg").read_text("utf-8")
    assert len(column(ran, "dh_dwhen")) == 50
    for words in ("95% band", "seconds since 2024-03-31 23:59:58", "dh/dwhen, per second"):
        assert words in picture


def test_a_long_run_shows_progress(run, monkeypatch):
    monkeypatch.setattr(progress, "_IN_A_LOG", (0, 0))
    assert "50 of 50 samples done in" in run(PLAIN).err


@pytest.mark.parametrize("line", ["dh/dt", "'h(t)'", "h --wrt t", "'d/dt h^2'", '"h\'(t)"'])
def test_points_refers_the_rate_of_a_column_to_samples(cli, line):
    ran = cli(*shlex.split(line), "--points", "-", stdin=PLAIN)
    assert "--wrt t --samples FILE" in ran.err


@pytest.mark.parametrize("line", ["h*t", "'sin(t)'", "h --wrt s"])
def test_points_refers_nothing_else_to_samples(cli, line):
    assert "--samples" not in cli(*shlex.split(line), "--points", "-", stdin=PLAIN).err
