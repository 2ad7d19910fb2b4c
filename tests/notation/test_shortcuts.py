"""What is read without the whole parser, or not read again, is read as the parser would."""

import random
import re

import pytest

from derivx import differentiate
from derivx.functions import sources
from derivx.notation.read import detection
from derivx.notation.read.languages import NOTATIONS
from derivx.notation.read.reading import parse
from derivx.problem.values import is_a_plain_number, read_value

PIECES = "x d f e u12 d0 f1 e5 1 0 25 . .5 _ _8 [ ] [0] ( ) + - * ** / ^ ; = sin exp pi"


def test_bare_text_holds_no_evidence_of_a_notation():
    draw, pieces = random.Random(0), [*PIECES.split(), " ", " ", " = "]
    texts = ("".join(draw.choices(pieces, k=draw.randint(1, 7))) for _ in range(20_000))
    bare = list(filter(detection._is_bare, texts))
    assert len(bare) > 2000
    signs = [sign for each in NOTATIONS for sign in (each.evidence, each.no_comment) if sign]
    assert [(text, sign) for sign in signs for text in bare if re.search(sign, text, re.M)] == []


@pytest.mark.parametrize("text", ["0", "-0", "007", "-2.50", "1e-320", "6.02e+23", "9" * 99])
def test_a_plain_number_is_the_parsers_number(text):
    assert is_a_plain_number(text)
    formula = parse(text)
    assert read_value(text)[1:3] == (formula.outputs[0], formula.warnings)


@pytest.mark.parametrize("terms", [1, 400])
def test_a_text_is_read_once_for_many_points(monkeypatch, terms):
    text = " + ".join(["x^2"] * terms)
    assert differentiate(text, 1).derivative == 2 * terms
    monkeypatch.delattr(sources, "parse")
    assert differentiate(text, 3).derivative == 6 * terms


def test_a_text_is_read_again_where_other_names_have_values():
    assert differentiate("2*e*x", {"x": 1}, wrt="x").derivative == pytest.approx(5.43656365691809)
    assert differentiate("2*e*x", {"x": 1, "e": 3}, wrt="x").derivative == 6
