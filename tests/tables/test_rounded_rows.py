"""Tables for people: each digit is right, and a value stands with its uncertainty."""

import io
from decimal import Decimal

import mpmath as mp
import pytest

from derivx_cli.formats import terminal
from derivx_cli.formats.shared.document import Cell, PageTable


def table(cli, line, stdin=""):
    ran = cli(*line.split(), "-f", "markdown", stdin=stdin)
    assert "no effect" not in ran.err
    header, _, *rows = ran.out.replace("\\", "").splitlines()
    return [row.strip("| ").replace(" | ", ", ") for row in (header, *rows)]


@pytest.mark.parametrize(
    ("line", "last"),
    [
        ("x^2 --range 0:2/3:2", "0.6666666667, 0.4444444444, 1.333333333, ok"),
        ("x^2 --range 0:2/3:2 -d 3", "0.667, 0.444, 1.33, ok"),
        ("x^2 --range 0:1:2 -d 3", "1, 1.00, 2.00, ok"),
        ("x^2 --range 0:1e-7:2", "1e-7, 1e-14, 2e-7, ok"),
        ("x^2 --range 1000:1000.001:2 -d 2", "1000.001, 1.0e+6, 2.0e+3, ok"),
        ("cos(x) --range 0:pi/3:2", "1.047197551, 0.5, -0.8660254038, ok"),
        ("10^x --range 0:500:2", "500, 1e+500, 2.302585093e+500, ok"),
        # The nearest double to each of these lies on the other side of a tie, or on it.
        ("x*(0.15+1e-30) --range 0:1:2 -d 1", "1, 0.2, 0.2, ok"),
        ("x*(0.125+1e-30) --range 0:1:2 -d 2", "1, 0.13, 0.13, ok"),
        ("x*(1.05-1e-30) --range 0:1:2 --uncertainty x=1", "1, 1.0 ± 1.0, 1.05, ok"),
        ("x^2 --range 0:3:2 -m forward --step 0.0009765625", "3, 9.0, 6.0009765625, ok"),
        ("x^2 --range 0:3:2 -m forward --step 0.0009765625 -d 4", "3, 9.000, 6.001, ok"),
        ("x/3 --range 0:3:2 -m dual,exact", "3, 1.0, 0.3333333333333333, 0.33333333333333333, ok"),
        ("x/3 --range 0:1:2 --uncertainty x=0.3 -d 3", "1, 0.33 ± 0.10, 0.333, ok"),
        (
            "1e15+x/3 --range 0:1:2 --uncertainty x=0.03",
            "1, 1000000000000000.333 ± 0.010, 0.3333333333, ok",
        ),
        ("[x/3,x/8] -n 0 --range 0:1:2 -d 14", "1, 0.33333333333333, 0.12500000000000, ok"),
        ("abs(x) --range -1:0:2 --uncertainty x=0.1", "0, 0.0, , kink"),
    ],
)
def test_a_row_is_rounded_once(cli, line, last):
    assert table(cli, line)[-1] == last


@pytest.mark.parametrize("digits", [3, 11, 12, 25])
def test_every_digit_is_that_of_mpmath(cli, digits):
    for row in table(cli, f"exp(x)*sin(x) --range 0.1:4:40 -d {digits}")[1:]:
        x, *shown, _ = row.split(", ")
        with mp.workdps(50):
            at = mp.mpf(x)
            true = mp.exp(at) * mp.sin(at), mp.exp(at) * (mp.sin(at) + mp.cos(at))
            assert [*map(Decimal, shown)] == [Decimal(mp.nstr(each, digits)) for each in true]


def test_without_a_proof_only_the_known_digits_are_shown(cli, monkeypatch):
    monkeypatch.setattr("derivx.tables.compute.rounded_rows._Proofs.text", lambda *_: None)
    assert table(cli, "x/3 --range 0:1:2 -d 20")[-1] == "1, 0.3333333333, 0.3333333333, ok"


def test_a_value_stands_with_its_uncertainty_and_data_keeps_its_column(cli):
    rows, line = "x,y\n9.9±0.1,10.0±0.1\n", "x*y --points -"
    assert table(cli, line, rows) == [
        "x, y, f, df_dx, df_dy, status",
        "9.9±0.1, 10.0±0.1, 99.0 ± 1.4, 10.0, 9.9, ok",
    ]
    assert r"& 99.0 $\pm$ 1.4 &" in cli(*line.split(), "-f", "latex", stdin=rows).out
    assert cli(*line.split(), stdin=rows).out.startswith("x,y,f,df_dx,df_dy,u_f,status\n")


def test_columns_line_up_where_the_sign_is_spelled_out(monkeypatch):
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(io.BytesIO(), encoding="ascii"))
    text = terminal.written([PageTable("", ["f", "status"], [[Cell("9 ± 1"), Cell("ok")]])])
    assert text.splitlines()[::2] == ["f        status", "9 +/- 1  ok"]
