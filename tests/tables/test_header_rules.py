"""Each rule that finds the header has a table that is read otherwise without it."""

from typing import NamedTuple

import pytest

from derivx.tables.read import header, header_rules, text_file, titles
from derivx.tables.read.cells import DELIMITER_NAMES

CODE = ("--python", "m.py:f")


class Example(NamedTuple):
    table: str
    slopes: str = "2.0 4.0"
    """Of x**2, row by row."""
    options: tuple[str, ...] = ()
    said: str = ""
    function: tuple[str, ...] = ("x**2",)
    table_option: str = "--points"


SAMPLES = "".join(f"{x};{x * x}\n" for x in range(1, 7))
OF_SAMPLES = Example(SAMPLES, "2.0 4.0 6.0 8.0 10.0 12.0", (), "note: ", (), "--samples")

EXAMPLES = {
    "--header 0": Example("NA\n1\n", "nan 2.0", ("--header", "0"), "line 1:"),
    "a caption": Example("45°\nt,x\n9,1\n9,2\n"),
    "one number": Example("1\n2\n"),
    "a spreadsheet's error value": Example("#N/A\n1\n", "nan 2.0", said="line 1:"),
    "numbers where --column points": Example("a,1\nb,2\n", options=("--column", "x=2")),
    "a sample of a series": OF_SAMPLES,
    "no sample of a series": OF_SAMPLES._replace(table=f"x;y\nRate;9\n\nx;z\n{SAMPLES}"),
    "no cell for remarks": Example("x\ty\tComment\n1\t9\n2\t9\tlate\n"),
    "a logger's own words": Example("t,n,x\nTS,RN,m\n,,Avg\na,0,1\na,1,2\n"),
    "LAMMPS": Example("ITEM: ATOMS id x\n9 1\n9 2\n"),
    "Tecplot": Example('VARIABLES = "t" "x"\n9 1\n9 2\n'),
    "PLUMED and Zeek": Example("#fields\tt\tx\n9\t1\n9\t2\n"),
    "a word and a colon": Example("#Fields: t x\n9 1\n9 2\n"),
    "words and a colon": Example("Column headings: t x\n9 1\n9 2\n"),
    "a star": Example("* t x\n9 1\n9 2\n"),
    "with a unit after a slash": Example("X/mm,x/mm\n9,1\n9,2\n"),
    "in another case, with a unit after a slash": Example("t,X/mm\n9,1\n9,2\n"),
    "without its unit after a slash": Example("t,v/mm\n9,1\n9,2\n", options=("--column", "x=v")),
    "another width": Example("x,y\nt,u,v,x\n9,9,9,1\n9,9,9,2\n"),
    "commented out": Example("x y\n#a 5\ny x z\n9 1 a\n9 2 a\n", function=CODE),
    "under plain names": Example("x,label\nNA,x\n1,2\n", "nan 2.0", said="line 2:"),
    "all numbers, for a formula": Example("x y\n(m) (s)\n1 9\n2 9\n"),
    "any number, for code": Example("x y\n(m) (s)\n1 9\n2 9\n", function=CODE),
    "in quotes": Example('"x" "y"\n"7" 1 9\n"8" 2 9\n'),
    "a number like any other": Example("x,y\n1,5,9\n", "", said="no row fits the header"),
    "left of the titles": Example("   x  y\na  1  9\nb  2  9\n"),
    "empty cells": Example('x,y\n"",""\n1,9\n', "nan 2.0", said="line 2:"),
    "a number or a missing value": Example("x,y\nNA,b\n1,9\n", "nan 2.0", said="line 2:"),
    "all in brackets": Example("x,y\n[m],\n1,a\n2,b\n"),
    "one word that is no common unit": Example("x\noops\n1\n", "nan 2.0", said="line 2:"),
    "a comment above numbers": Example("x,y\n# feet,days\n1,9\n2,9\n"),
    "known units above numbers": Example("x,y\nmm,m/s\n1,5\n2,6\n"),
    "words above numbers": Example("x,y\nfeet,-\n1,a\n2,b\n", said="line 2 is read as units"),
    "the name itself": Example("x (m),x\n9,1\n9,2\n"),
    "with a unit": Example("X,x / m\n9,1\n9,2\n"),
    "in another case": Example("X (m),X\n9,1\n9,2\n"),
    "in another case, with a unit": Example("t,X [m]\n9,1\n9,2\n"),
    "the title itself": Example("v,V\n9,1\n9,2\n", options=("--column", "x=V")),
    "in another case or spacing": Example("t,My  v\n9,1\n9,2\n", options=("--column", "x=my V")),
    "its number": Example("t,v\n9,1\n9,2\n", options=("--column", "x=2")),
    "without its unit": Example("t,v (m)\n9,1\n9,2\n", options=("--column", "x=v")),
}
RULES = [
    pytest.param(module, name, rule, id=rule.name)
    for module in (header_rules, titles)
    for name, table in vars(module).items()
    if name.endswith("_RULES")
    for rule in table
]


@pytest.fixture
def is_read_right(cli, tmp_path):
    (tmp_path / "m.py").write_text("def f(x, y): return x*x", "utf-8")

    def check(example):
        options = ("--wrt", "x", "-q", *example.options)
        ran = cli(*example.function, example.table_option, "-", *options, stdin=example.table)
        slopes = " ".join(f"{float(line.split()[0]):.1f}" for line in ran.out.splitlines())
        says_it = example.said in ran.err if example.said else not ran.err
        return slopes == example.slopes and says_it

    return check


@pytest.mark.parametrize(("module", "name", "rule"), RULES)
def test_each_rule_decides_some_table(is_read_right, monkeypatch, module, name, rule):
    assert is_read_right(EXAMPLES[rule.name])
    monkeypatch.setattr(module, name, [other for other in vars(module)[name] if other != rule])
    assert not is_read_right(EXAMPLES[rule.name])


BORDERS = {
    "Excel's hint names any delimiter": Example("sep=:\nt:x\n9:1\n9:2\n"),
    "Excel's hint outweighs the guess": Example('"sep=,"\nt;x,x\n9;9,1\n9;9,2\n'),
    "the option outweighs the guess": Example(
        "t;x,x\n9;9,1\n9;9,2\n", options=("--delimiter", ",")
    ),
    "a title runs over lines": Example('t,"x\n(m)"\n9,1\n9,2\n'),
    "a comment is the header": Example("# t x\n9 1\n9 2\n"),
    "a later comment is the header": Example("# x t\n% t x\n9 1\n9 2\n"),
    "a comment does not oust a header": Example("t x\n# x is long\n9 1\n9 2\n"),
    "words under a comment are no row": Example("# x,t\nt,x\n9,1\n9,2\n"),
    "a header with a gap needs numbers": Example("x,\nt,x\n9,1\n9,2\n"),
    "a label comes before the titles": Example("Data: t x\n9 1\n9 2\n"),
    "titles have several words": Example("My time  x\n9  1\n9  2\n"),
    "units follow titles between blanks": Example("t (s) x (m)\n9 1\n9 2\n"),
    "a common unit stands alone": Example("x\nmm\n1\n2\n", said="read as units"),
    "words above words are a row": Example("x,y\na,b\n1,c\n", "nan 2.0", said="line 2:"),
    "words above a longer row are a row": Example("x,y\na,b\n1,2,3\n", "nan nan", said="line 2:"),
    "units end the table": Example("x,y\n(m),(s)\n", "", said="has no rows"),
    "a row name as wide as a title is a guess": Example(
        "x   y\na 1 9\n", "2.0", said="one title short"
    ),
    "row names are guessed": Example("x y\n0 1 9\n1 2 9\n", said="one title short"),
    "numbers are the header on request": Example(
        "5,7\n9,1\n9,2\n", options=("--header", "1", "--column", "x=7")
    ),
    "blanks group digits, given a mark": Example("1 000\n", "2000.0", ("--decimal", "point")),
    "blanks may split two numbers": Example("1 000\n", "", said="no header"),
    "two columns need a header": Example("a;1\n", "", ("--header", "0"), "no header"),
    "an empty table": Example("# nothing\n", "", said="has no rows"),
    "a comment alone is no header": Example("# x\nabc\n", "", said="no column x; it has abc"),
    "--header is past the end": Example("x\n1\n", "", ("--header", "9"), "no line 9"),
    "--header names the wrong line": Example("a,b\nx,y\n1,2\n", "", ("--header", "1"), "has a, b"),
    "the error quotes the likeliest header": Example(
        "a,b\nc,d\ne\n1,2\n", "", said="it has c, d\n"
    ),
    "the error counts titles and cells": Example(
        "\nx,y\n# z\n1,2,3,4\n", "", said="line 2: it has 2 titles, and line 4 has 4 cells"
    ),
    "--column is no plain digit": Example("x\n1\n", "", ("--column", "x=²"), "no column ²"),
    "--column is past the end": Example("1 2\n", "", ("--column", "x=" + "9" * 5000), "no column"),
    "--column 0": Example("1\n", "", ("--column", "x=0"), "no column 0; it has column1"),
    "one column is chosen twice": Example(
        "v\n1\n", "", ("--column", "x=v", "--column", "y=v"), "--column x=1", ("x*y",)
    ),
    "every name has a value": Example("1;2\n", "", ("--at", "x=1"), "no name is left"),
    "a name keeps its title from another case": Example(
        "X\n1\n", "", said="no column x", function=("x*X",)
    ),
    "e with a unit is no variable": Example(
        "x,e (mm)\n1,9\n", "2.7", said="--column 'e=e (mm)'", function=("e*x",)
    ),
    "a column of uncertainties is missing": Example(
        "x\n1\n", "", ("--uncertainty", "x=u"), "Give --uncertainty the title"
    ),
}


@pytest.mark.parametrize("case", BORDERS)
def test_borders_of_the_search(is_read_right, case):
    assert is_read_right(BORDERS[case])


@pytest.mark.parametrize("delimiter", text_file.DELIMITERS)
def test_each_delimiter_is_found(is_read_right, delimiter):
    assert is_read_right(Example("t,x\n9,1\n9,2\n".replace(",", delimiter)))


@pytest.mark.parametrize("name", DELIMITER_NAMES)
def test_each_delimiter_has_its_name(is_read_right, name):
    sign = {"comma": ",", "tab": "\t", "semicolon": ";", "space": " ", "\\t": "\t"}[name]
    table = "t|x,x\n9|9,1\n9|9,2\n".replace(",", sign)
    assert is_read_right(Example(table, options=("--delimiter", name)))


@pytest.mark.parametrize("word", ["", "ab", "a", "1", ".", '"'])
def test_refuses_what_is_no_delimiter(is_read_right, word):
    assert is_read_right(Example("x\n1\n", "", ("--delimiter", word), "is no delimiter"))


@pytest.mark.parametrize(
    ("limit", "line", "most"), [("MOST_MISFITS", "1 a\n", 5), ("LONGEST_PREAMBLE", "a\n", 4)]
)
def test_the_search_ends_at_its_limits(is_read_right, monkeypatch, limit, line, most):
    monkeypatch.setattr(header, limit, 5)
    assert is_read_right(Example(line * most + "t,x\n9,1\n9,2\n"))
    assert not is_read_right(Example(line * (most + 1) + "t,x\n(s),(m)\n9,1\n9,2\n"))
