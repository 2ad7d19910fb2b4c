"""Names that are run together: each rule has a case that it decides."""

import pytest
from reading_cases import read, require_reading, require_refusal, require_warning

from derivx.catalogue import FUNCTIONS
from derivx.notation.read import splitting_rules as rules
from derivx.notation.write.printer import show_formula

TABLES = (rules.ANY_NAME, rules.ONE_PIECE, rules.FUNCTION_AND_NUMBER, rules.WITH_A_FUNCTION)
RULES = [rule for table in (*TABLES, rules.LETTERS, [rules.NO_RULE]) for rule in table]

# fmt: off
# A text, and what it is read as. A third word is from its warning, and None marks a refusal.
CASES = {
    "declared": [
        ("xy + x + y + mass ## xy", "xy + x + y + mass"),
        ("xy = 2; x + y + xy", "x + y + 2"),
        ("f(xy, z) = x*y + 2xy", "f = x*y + 2*xy"),
        ("(xy, z) => 2xy ## :textbook", "2*xy"),
        ("@(xy) 2xy ## :textbook", "2*xy"),
        ("sin(xy) = 2xy; sin(x)", "2*x"),
    ],
    "a keyword": [("let a = 2x; return a ## :textbook", "2*x")],
    "a constant": [("2PI ## :textbook", "2*pi")],
    "no real number": [("2inf ## :textbook", None, "not a real number")],
    "a function": [("2sgn x ## :textbook", "2*sign(x)")],
    "a function that is called": [
        ("erfi(x) + relu[x] ## :textbook", "erfi(x) + max(x, 0)"),
        ("sum(k x, k, 1, 1) + log3(x) ## :textbook", "1*x + log(x)/log(3)"),
    ],
    "not made of pieces": [("2x_y ## :textbook", "2*x_y")],
    "unlike a power": [("2x1 + 2X2", "2*x1 + 2*X2")],
    "like a power, beside a star": [("2x2*x", "2*x2*x")],
    "one of a numbered series": [("2x2 + x1", "2*x2 + x1"), ("2x2 + x0", "2*x2 + x0")],
    "like a power, after a number": [("0.25x2", "0.25*x2", "For a power, write x^2.")],
    "like a power of a variable": [("x3 + x", "x3 + x", "x^3")],
    "a value in a textbook": [("x*exp1 ## :textbook", "x*exp(1)")],
    "a numbered name": [("exp1 + 2x", "exp1 + 2*x")],
    "a value among stars": [("x*ln2", "x*ln2", "For a value, write ln(2).")],
    "a value": [
        ("x + ln2 + sqrt3 + tan1", "x + log(2) + sqrt(3) + tan(1)"),
        ("(ln2)*x + xlnx", "log(2)*x + x*log(x)"),
    ],
    "not shaped like calls": [
        ("2constant", "2*constant"),
        ("abcsint + 2x", "abcsint + 2*x"),
        ("xsin^2 + 1", "xsin**2 + 1"),
    ],
    "a factor or a lost power": [("«sin2»(x)", None, "Write sin(2*(...)) or sin(...)^2.")],
    "a factor or a base": [("«log2x»", None, "Write log(2*x) or log2(x).")],
    "a coefficient or an inverse": [
        ("1 + «acosx»", None, "Write a*cos(x) or acos(x)."),
        ("asin2x ## :textbook", None, "two common readings"),
    ],
    "a call in a textbook": [("acosq + cost ## :textbook", "a*cos(q) + cos(t)")],
    "a call or a word": [("cost", None, "cos(t). For a variable, give it a value: --at cost=1")],
    "a call with likely letters": [("2*plogp", "2*p*log(p)"), ("q*lnq", "q*log(q)")],
    "a call of x or theta": [("2*mgLsinθ", "2*m*g*L*sin(θ)"), ("2*bsinx", "2*b*sin(x)")],
    "a call whose argument follows": [
        ("2*qsin(y)", "2*q*sin(y)"),
        ("qsin^2 y + qcos^-1(y) + qsin²y", "q*sin(y)**2 + q*acos(y) + q*sin(y)**2"),
    ],
    "a call with a number": [("2*sin2q", "2*sin(2*q)")],
    "a call with a likely argument": [("qsinA", "q*sin(A)"), ("qsint", "q*sin(t)")],
    "a call of an unlikely letter": [("sinq", None, "sin(q)"), ("2*sinA", None, "sin(A)")],
    "a possible call": [
        ("2rsinq", "2*rsinq", "For a product"),
        ("2tangy", "2*tangy", "write tan g y."),
    ],
    "letters in a textbook": [("rate ## :textbook", "r*a*t*e", "Euler")],
    "a power of e among stars": [("Ae^(-k*t)", "Ae**(-k*t)", "write A*e")],
    "letters among stars": [("x*y + xy", "x*y + xy")],
    "a repeated letter": [("2xx + x", "2*xx + x")],
    "too many letters": [("bcdfg ## b c d f g", "bcdfg")],
    "anchored letters": [
        ("bcdf ## b c d f", "b*c*d*f"),
        ("sin(xy) = x + y", "sin(x*y) = x + y"),
        ("Re^2 + R", "R*e**2 + R", "Euler"),
        ("rpi + r", "r*pi + r"),
    ],
    "a known word": [("2mu + pin", "2*mu + pin")],
    "like a word": [("2mat", "2*mat"), ("2bae^t", "2*bae**t")],
    "a difference": [("2Δxt", "2*Δxt")],
    "holds a missing variable": [("mv**2 ## v", "m*v**2")],
    "a likely product": [
        ("xyz", "x*y*z"),
        ("pir^2", "pi*r**2"),
        ("Ae^(-2t) + Bke^(2*t)", "A*e**(-2*t) + B*k*e**(2*t)"),
        ("kt + t", "k*t + t"),
        ("ax + bx", "a*x + b*x"),
        ("2kx", "2*k*x"),
        ("kx²", "k*x**2"),
        ("√y + kx", "sqrt(y) + k*x"),
        ("π*kx", "pi*k*x"),
        ("(y)(y)*kx", "y*y*k*x"),
        ("y·xy", "y*x*y"),
        ("kx + xlnx", "k*x + x*log(x)"),
    ],
    "a component": [("2dx + vx + vy", "2*dx + vx + vy")],
    "a likely product in code": [("Ae^t + t**2", "Ae**t + t**2", "For a product, write A*e.")],
    "ends in a variable": [("sin(wt)", "sin(wt)", "w*t"), ("dx + x", "dx + x", "d*x")],
    "beside other products": [("2mg", "2*mg", "m*g")],
    "small letters with a power": [("mc^2", "mc**2", "m*c"), ("ke^(-2)", "ke**(-2)", "k*e")],
    "any other name": [("mg + Tc^2 + x2 + qsinp", "mg + Tc**2 + x2 + qsinp")],
}
# fmt: on


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)
def test_each_rule_decides_its_cases(rule, monkeypatch):
    used, rule_for = [], rules.rule_for

    def recorded(name):
        used.append(rule_for(name))
        return used[-1]

    monkeypatch.setattr(rules, "rule_for", recorded)
    for text, meaning, *words in CASES[rule.name]:
        used.clear()
        if meaning is None:
            require_refusal(text, *words)
        elif words:
            require_warning(text, meaning, *words)
        else:
            require_reading(text, meaning)
        assert rule in used, text


@pytest.mark.parametrize("name", [name for name, f in FUNCTIONS.items() if f.runs_together])
def test_a_function_that_the_catalogue_marks_may_be_run_together(name):
    for notation in ("auto", "latex"):
        assert show_formula(read(f"y{name}x ## :{notation}")) == f"y*{name}(x)"


def test_a_split_is_noted():
    formula = read("xarcsinx")
    assert (formula.notation, formula.note) == ("textbook", "a textbook: xarcsinx is x arcsin x")


def test_a_second_look_withdraws_only_the_warnings_about_names():
    (warning,) = read("% 2*product\nkx + xlnx").warnings
    assert "a comment" in warning


def test_an_error_points_to_a_piece():
    require_refusal("y«ln^-1(x)»", "two common readings")
