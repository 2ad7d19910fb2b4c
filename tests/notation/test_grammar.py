"""Operators, calls, sums, statements and comments: what is read, warned of and refused."""

import pytest
from reading_cases import read, require_reading, require_refusal, require_warning

from derivx.notation.read import scanner
from derivx.notation.read.reading import parse

# fmt: off
READINGS = {
    # Conditions.
    "x > 0 ? a : b": "where(x > 0, a, b)",
    "a if x > 0 else b if x < 1 else c": "where(x > 0, a, where(x < 1, b, c))",
    "x > 0 ? 1 : 0": "where(x > 0, 1, 0)",
    "if(x > 0, a, b)": "where(x > 0, a, b)",
    "(x > 0)*x": "where(x > 0, 1, 0)*x",
    "(x > 0)": "where(x > 0, 1, 0)",
    "y = x > 0": "y = where(x > 0, 1, 0)",
    "(a < b < c)": "where(a < b, where(b < c, 1, 0), 0)",
    "(a < b or c < d and a < c)": "where(a < b, 1, where(c < d, where(a < c, 1, 0), 0))",
    "(a < b || c < d)": "where(a < b, 1, where(c < d, 1, 0))",
    "(a < b | c < d)": "where(a < b, 1, where(c < d, 1, 0))",
    "((a < b)|(c < d))": "where(a < b, 1, where(c < d, 1, 0))",
    "(a < b | |c| < d)": "where(a < b, 1, where(abs(c) < d, 1, 0))",
    "(a < 2|c|)": "where(a < 2*abs(c), 1, 0)",
    "(a < b)*2| c |": "where(a < b, 1, 0)*2*abs(c)",
    "|(a < b)|": "abs(where(a < b, 1, 0))",
    "=IF(A1=2,1,3)": "where(A1 == 2, 1, 3)",
    "piecewise(x = 1, 2, 3) ## :maple": "where(x == 1, 2, 3)",
    "y = sin(x) ## :maple": "y = sin(x)",
    # Products and powers.
    "a - b - c + a/b/c*d": "a - b - c + a/b/c*d",
    "+x - -y": "x - (-y)",
    "-x^2 + 2^-x": "-x**2 + 2**(-x)",
    "x**2**3": "x**(2**3)",
    "x^(2^3) + e^x^2": "x**(2**3) + e**(x**2)",
    "x^2^3 ## :r": "x**(2**3)",
    "Sin[x]^2^3": "sin(x)**(2**3)",
    "x^-2^+3 ## :matlab": "(x**(-2))**3",
    "x**2 ## :python": "x**2",
    "=2*-A1^2 ## :spreadsheet": "2*(-A1)**2",
    "=-A1+A2^2": "-A1 + A2**2",
    "1/2 Sin[x] 3": "1/2*sin(x)*3",
    "1/2*x y": "1/2*x*y",
    "a*b % c ## :python": "mod(a*b, c)",
    "|x||y| + |x|y + |2(|x|)|": "abs(x)*abs(y) + abs(x)*y + abs(2*abs(x))",
    "x**1/2 + x^2/3": "x**1/2 + x**2/3",
    "x^2(x + 1) + e^(2)x + e^2 x": "x**2*(x + 1) + e**2*x + e**2*x",
    "a^2x^2 + c^2x + a^2y": "a**2*x**2 + c**2*x + a**2*y",
    "x^2sin(x) + e^x sin(x)": "x**2*sin(x) + e**x*sin(x)",
    "4/2*x + 1.0/2 + x/2 ## :c": "4/2*x + 1/2 + x/2",
    "n = 1; n/2 ## :c": "1/2",
    # Atoms.
    "x! + 30°": "gamma(x + 1) + 30*pi/180",
    "⌊x⌋ + ⌈x⌉ + [x + 1]*{y}": "floor(x) + ceil(x) + (x + 1)*y",
    "√x + ∛x + ⁵√x + ²√x": "sqrt(x) + cbrt(x) + nthroot(x, 5) + sqrt(x)",
    "√(x)^2 + √2 x + x²√y": "sqrt(x)**2 + sqrt(2)*x + x**2*sqrt(y)",
    "1½x + ¾": "(1 + 1/2)*x + 3/4",
    "e⁻ˣ²ᐟ² + 2ˣʸ": "e**(-x**2/2) + 2**(x*y)",
    "1_000*x + .5 + 2d+1 + 1e3 x": "1000*x + 0.5 + 20 + 1000*x",
    "1E3x + 2*^3": "1000*x + 2000",
    "2x10^2 ## x10": "2*x10**2",
    "2*x10 + 3 x10": "2*x10 + 3*x10",
    "for*then ## for then": "for*then",
    "2 then ## then": "2*then",
    # Names before brackets.
    "Degree(x) ## :mathematica": "pi/180*x",
    "beta(x, y) + beta": "beta(x, y) + beta",
    "k(x - 1)": "k*(x - 1)",
    "x[ 1 ] + x[[2]] + x[1 + 2] + x[1 - 1]": "x[1] + x[2] + x[3] + x[0]",
    "x(1) ## x[1]": "x[1]",
    "xs(1) ## :matlab": "xs[1]",
    "f(xs) = xs(1)": "f = xs[1]",
    "x + x[y + 1] + pi[y]": "x + x*(y + 1) + pi*y",
    "sin[2] + Sin[3]": "sin(2) + sin(3)",
    "Erfi[2]*Sin[x]": "erfi(2)*sin(x)",
    "Sin[x]*Ab[2]*abc[2]": "sin(x)*Ab[2]*abc[2]",
    # Calls.
    "sin^2(x) + sin**n x + cos^-2 x": "sin(x)**2 + sin(x)**n + cos(x)**(-2)",
    "sin^(-1)(x) + COSH^-1 x + sin{x}": "asin(x) + acosh(x) + sin(x)",
    "gamma(x) ## gamma": "gamma(x)",
    "gamma^2 + power": "gamma**2 + power",
    "sin 2x cos x": "sin(2*x)*cos(x)",
    "sin x/x + sin x*y + sin x/(y)": "sin(x)/x + sin(x)*y + sin(x)/y",
    "sin 2/cos x + sqrt x": "sin(2)/cos(x) + sqrt(x)",
    "sin x e^x + sin 2e^x + sin x pi": "sin(x)*e**x + sin(2*e**x) + sin(x*pi)",
    "sin x erfi(x) + sin x y^2": "sin(x)*erfi(x) + sin(x*y**2)",
    "cos 2(x - 1) + sin x(1 + cos x)": "cos(2*(x - 1)) + sin(x)*(1 + cos(x))",
    "max(1,2) + max([x, y], [1]) + max([x]*2; y)": "max(1, 2) + max(max(x, y), 1) + max(x*2, y)",
    "hypot([x], y)": "hypot(x, y)",
    "log7(x) + log_2(x)": "log(x)/log(7) + log(x)/log(2)",
    "log_2 + log3 ## log_2": "log_2 + log3",
    "30log(x)": "30*log(x)",
    "10 ln(x)": "10*log(x)",
    "asin(x) + atan(a*y) + Acosh(x)": "asin(x) + atan(a*y) + acosh(x)",
    "atan(x) ## a": "atan(x)",
    "ATAN2(x, y)": "atan2(x, y)",
    "atan2(A1, y) + LN(A1) + HYPOT(A1, y)": "atan2(A1, y) + log(A1) + hypot(A1, y)",
    "std::jn(1, x) + np.expint(1, x) ## :c": "besselj(1, x) + expint(1, x)",
    "special.kn(2, x)": "besselk(2, x)",
    "Zeta[2, x] + Zeta[1/2, x]": "hurwitzzeta(2, x) + hurwitzzeta(1/2, x)",
    "tg x ## tg": "tg*x",
    # Sums.
    "sum(x^k, k, 3, 2) + prod(x, k, 3, 2)": "0 + 1",
    "Sum[k x, {k, 5, 1, -2}] + Sum[k x, {k, 1, 3, 2}]": "5*x + 3*x + 1*x + (1*x + 3*x)",
    "sum(k*x, k = 1..2) + sum([(k*x, k = 3, 3)])": "1*x + 2*x + 3*x",
    "sum(k*x for k in np.arange(1, 5, 2))": "1*x + 3*x",
    "sum(sum(j*x, j, 1, k), k, 1, 2) + k": "1*x + (1*x + 2*x) + k",
    "sum(x[k + 1] + y_k + z(k), k, 1, 1) ## z[1]": "x[2] + y_1 + z[1]",
    "=SUM(A1, A2, 1, 2)": "A1 + A2 + 1 + 2",
    # Statements.
    ";\nconst u = x + 1;; return u*u\n": "u = x + 1; u*u",
    "return x ## return": "return*x",
    "f[x_] := x^2": "f = x**2",
    "f = lambda x, y: x": "f = x",
    "lambda x + 1": "lambda*x + 1",
    "def f(x):\n  u = x + 1\n\n  w = u*u\n  return w*w": "u = x + 1; w = u*u; f = w*w",
    "g(u) = u^2; g + g(2)": "u**2 + 2**2",
    "g(u) = u; h(g) = g x": "g = u; h = g*x",
    "f = [x, y]; g = [x]": "f1 = x; f2 = y; g = x",
    "u = [x, y]; u[1]": "u1 = x; u2 = y; y",
    "np.array([[x, y]; [1, 2],])": "[x, y, 1, 2]",
    "[x*y] + [sin x]": "x*y + sin(x)",
    "[sin x]": "sin(x)",
    "[2x]": "2*x",
    "[x.^2 - y]": "x**2 - y",
    "[x y, 1]": "[x*y, 1]",
    "sinc(x) = sin(x)/x": "sinc = sin(x)/x",
    "sinc(x, y) = x*y": "sinc = x*y",
    "sinc(x) = a*x": "sinc = a*x",
    "sinc(y) = x; sinc(2)": "x",
    "E^x*exp(i) ## E i": "E**x*exp(i)",
    "f(i) = exp(i)": "f = exp(i)",
    # Equations.
    "sin(y) = x": "sin(y) = x",
    "sin(y) = x*y": "sin(y) = x*y",
    "sin(w) = t*w ## ?w": "sin(w) = t*w",
    "sin(w) = t; sin(v) = w ## ?w ?v": "sin(w) = t; sin(v) = w",
    "x + y == 1": "x + y = 1",
    "y = x*y + 1": "y = x*y + 1",
    "x*y - 1 ## ?y": "x*y - 1 = 0",
    "xy = 1": "x*y = 1",
    "xy = x*y": "xy = x*y",
    "f(x, y) = x*y - 1 ## ?y": "x*y - 1 = 0",
    "y = x; y = 2*z ## ?y ?z": "y = x; y = 2*z",
    # Lines and comments.
    "x +\ny\n\n* (z\n- 1)": "x + y*(z - 1)",
    "x\n - y": "x - y",
    "x\n  + y\n  - z": "x + y - z",
    "% the area\n// of it\n! all\nx # in metres": "x",
    "x # 2 ## :python": "x",
    "% 2\nx ## :plain": "x",
    "# one\nSin[x]": "sin(x)",
    "Sin[#]*#2 &": "sin(slot)*slot2",
    "Sin[#] # the sine": "sin(slot)",
    "% e is it\nx": "x",
    "if x #1 then 2 else %e": "where(x != 1, 2, e)",
    # Spreadsheets.
    "=SUM(Z2:AA1)": "Z1 + AA1 + Z2 + AA2",
    "=$'2 a'.B2 + Rates!b2 + T[@price]": "_2_a_B2 + Rates_B2 + price",
    "=MAX(A1;0,5) + a1": "max(A1, 0.5) + A1",
    "=MAX(A1,0,5)": "max(max(A1, 0), 5)",
    "=NORM.INV(A1,0,1)": "0 + 1*norminv(A1)",
}
WARNINGS = [
    ("7/2*x*1d0", "7/2*x*1", "7/2 is read as 7.0/2. But Fortran divides"),
    ("sum(x*(1/k), k, 2, 2)*1d0", "x*(1/2)*1", "for that, write 0."),
    ("x^-1/2", "x**(-1)/2", "x^-1/2 is read as a quotient. For a root, write ^(-1/2)."),
    ("3e-2x", "0.03*x", "3*e^(-2*x)"),
    ("1e3 Sin[x]", "1000*sin(x)", "1e3 is read as 1*10^3"),
    ("2j*x", "2*j*x", "2j is read as 2*j"),
    ("p(x + 1)", "p*(x + 1)", "define it first: p(u)"),
    ("v_0(x - 1) ## :textbook", "v_0*(x - 1)", "define it first"),
    ("10log(x)", "10*log(x)", "decibels"),
    ("asin(x) ## a", "asin(x)", "write a*sin(...)"),
    ("Atan(x)", "atan(x)", "the inverse of tan"),
    ("ATAN2(A1, B1)", "atan2(A1, B1)", "the other way round"),
    ("sqrt 2x", "sqrt(2*x)", "sqrt 2x is read as sqrt(2x)"),
    ("sin x(y + 1) ## x", "sin(x)*(y + 1)", "write sin(x*(y + 1))"),
    ("sin x√y", "sin(x)*sqrt(y)", "write sin(x*√y)"),
    ("Erfi x ## :mathematica", "Erfi*x", "needs brackets"),
    ("erfi x ## :plain", "erfi*x", "needs brackets"),
    ("e^x Sin[x]", "e**x*sin(x)", "In Mathematica it is a variable"),
    ("e^(j*x)", "e**(j*x)", "j is read as a real variable"),
    ("E^(i) ## E", "E**i", "i is read as a real variable"),
    ("x\n-y", "[x, -y]", "a new output"),
    ("  x\n  - y", "[x, -y]", "a new output"),
    ("x\n+ y\n- z", "[x + y, -z]", "a new output"),
    ("x.^2 # 2*y", "x**2", "# 2*y is read as a comment"),
    ("x.^2 % 2", "x**2", "% 2 is read as a comment"),
    ("a/b % c d ## :python", "mod(a/b, c)*d", "c d is read as a product"),
    ("x + 2j + j + 2 i", "x + 2*j + j + 2*i", ["i is read as a real", "j is read as a real"]),
    ("j + 2j", "j + 2*j", "j is read as a real"),
    ("1j ## j", "1*j", "A factor 1"),
    ("PI()*x + pi(x) + e(x)", "pi*x + pi*x + e*x", "Euler's number"),
    ("p(x) + p", "p*x + p", "p(x) is read as a product"),
    ("p(x) ## p", "p*x", "p(x) is read as a product"),
    ("x(2) + x", "x*2 + x", "x(2) is read as a product"),
    ("x(2) + x(3) ## x", "x*2 + x*3", ["x(2) is read as a product", "x(3) is read as a product"]),
    ("x(2) + x(3) + x", "x*2 + x*3 + x",
     ["x(2) is read as a product", "x(3) is read as a product"]),
    ("u = y; u(2) + u(3)", "y*2 + y*3",
     ["u(2) is read as a product", "u(3) is read as a product"]),
    ("x + x[y] ## :textbook", "x + x*y", "x[y] is read as a product"),
    ("gamma^2(x) + gamma x ## gamma", "gamma**2*x + gamma*x", "gamma^2(x) is read as a product"),
    ("beta x + j x", "beta*x + j*x", "j is read as a real"),
    ("var x + 1 ## :plain", "var*x + 1", "var x is read as a product"),
    ("return(x) + return ## :plain", "return*x + return", "return(x) is read as a product"),
    ("def sin(y): return x", "sin = x", "y has no effect"),
    ("[x -y]", "x - y", "one output"),
    ("E^2 + E + exp(x)*i + 2^(i*x)", "E**2 + E + exp(x)*i + 2**(i*x)", "i is read as a real"),
]
REFUSALS = [
    ("«x ? a :» b", "not a condition"),
    ("(«x or» y > 1)", "not a condition"),
    ("(«x and» y > 1)", "not a condition"),
    ("«if x» then 1 else 2", "not a condition"),
    ("where(x, 1, 2)", "not a condition"),
    ("if x > 0 «else» 1 then 2", "Write then here"),
    ("a if x > 0«;» b", "or else"),
    ("(«a < b < c») ## :c", "Write a < b && b < c or (a < b) < c."),
    ("x > 0", "this is a comparison"),
    ("x == y == 1", "this is a comparison"),
    ("x + 1 = 2", "nothing can vary"),
    ("1 + «a*b/2x»", "Write a*b/(2*x) or (a*b/2)*x."),
    ("«1/(2)x»", "Write 1/((2)*x) or (1/(2))*x."),
    ("«1/sin(x) y»", "two common readings"),
    ("x + «3*1/2» ## :fortran", "Write 3.0/2 or 1."),
    ("|x|y«|»z|", "pair up in two ways"),
    ("«|»x", "never closed"),
    ("x «2»", "no operator before 2"),
    ("x«^»2 ## :javascript", "^ is no power in JavaScript"),
    ("«x^2**3»", "Write x^(2**3) or (x^2)**3."),
    ("«e^x^2/2» + 1", "e^(a^b/c)"),
    ("=«-A1^2»", "Write (-A1)^2 or -(A1^2)."),
    ("«e^2x»", "Write e^(2*x) or e^2*x."),
    ("«2^x(y)» + x", "Write 2^(x*(y)) or 2^x*(y)."),
    ("«e^2sin(x)»", "two common readings"),
    ("«b^2t»", "two common readings"),
    ("y^xz ## :textbook", "Write y^(x*z) or y^x*z."),
    ("«x!!»", "!! is not read"),
    ("«2³√»x", "a*nthroot(x, n)"),
    ("⁰√x", "out of place"),
    ("«√x^2»", "Write sqrt(x**2) or sqrt(x)**2."),
    ("«∛x²»", "Write cbrt(x²) or cbrt(x)²."),
    ("«√2x»", "Write sqrt(2*x) or sqrt(2)*x."),
    ("x*«1,5»", "Write 15 or 1.5."),
    ("max(x, «1,000»)", "thousands or a decimal comma"),
    ("[x, «1,000»]", "thousands or a decimal comma"),
    ("x «%» 2", "mod(a, b)"),
    ("x «//» 2", "floor(a/b)"),
    ("sin(x«=»1)", "cannot be named"),
    ("sin(y) + (x«=»1)", "this = is out of place"),
    ("x +", "ends too soon"),
    ("x«,» y", "square brackets"),
    ("x«)»", "closes no bracket"),
    ("(x«]»", "Write ) here"),
    ("(«[»(x)", "Add ]."),
    ("«0xFF»*x", "'0xFF' is not part"),
    ("«'»x'", "Leave out any quotes"),
    ("x«¹⁄»₂", "an exponent, or a power and a divisor"),
    ("«2d+1» + d", "Write 2e+1 or 2*d+1."),
    ("2d+1 ## d", "two common readings"),
    ("1e3 ## :mathematica", "Write 1*10^3 or 1 e 3."),
    ("x*«1j»", "imaginary number"),
    ("np.sin(«2j»)", "imaginary number"),
    ("«6x10»^23", "no sign for a product"),
    ("«np.foo»*x", "not a known name"),
    ("2*«sin»", "sin needs an argument"),
    ("«f»(x, 1)", "Define it first"),
    ("«q»(2)", "unknown function q"),
    ("q(x + 1) ## :python", "unknown function q"),
    ("x(1)", "unknown function x"),
    ("g(1) + g(2)", "unknown function g"),
    ("xs(1) + xs(2)", "unknown function xs"),
    ("«x[y]» + x", "x[1] for an entry"),
    ("«x(0)» ## :matlab", "from 1"),
    ("«x[-1]»", "from 0"),
    ("x(1) + x ## :matlab", "x is used both as a number and as a vector"),
    ("«ln^-1(x)»", "1/ln(x)"),
    ("«sin x/2»", "Write sin(x/2) or sin(x)/2."),
    ("«sin 2*x»", "Write sin(2*x) or sin(2)*x."),
    ("«ln 2(x + 1)» + 1", "Write ln(2*(x + 1)) or ln(2)*(x + 1)."),
    ("max«(»x; 0,5)", "both , and ;"),
    ("max(x,«)»", "belongs here"),
    ("«max()»", "not read with these arguments"),
    ("«max(x)»", "not read with these arguments"),
    ("hypergeom([[1, 2]], [3], x)", "not read with these arguments"),
    ("piecewise(x, 1)", "not read with these arguments"),
    ("piecewise(x > 1)", "not read with these arguments"),
    ("Piecewise[{{1, x > 0}}, 2, 3]", "not read with these arguments"),
    ("Piecewise[{1, x > 0}]", "not read with these arguments"),
    ("«sin(x, y)»", "sin takes 1 argument, not 2. derivx has only sin(u)."),
    ("fma(x)", "fma(u, v, w)"),
    ("clip(x)", "clip(u, v, w)"),
    ("beta(x)", "For a product, write beta*(...)"),
    ("log3(x, y)", "takes 1 argument"),
    ("f(u) = u; f(1, 2)", "f takes 1 argument"),
    ("«log(x, 2)»", "order the base"),
    ("«LOG(A1)»", "base 10"),
    ("«polygamma(1/2, x)»", "whole number"),
    ("«psigamma(x, 1/2)» ## :r", "whole number"),
    ("f(n) = nthroot(x, n); «f(0)»", "other than 0"),
    ("D(x)", "write diff(u, x)"),
    ("sqqrt(x)", "Did you mean sqrt?"),
    ("flor(x)", "Did you mean floor?"),
    ("sigmod(x)", "Did you mean sigmoid?"),
    ("sum(x, k, 1, «1/2»)", "constant whole number"),
    ("«sum(x, k, 3, 1)»", "runs backward"),
    ("«Sum[x, {k, 1, 3, 0}]»", "bounds are not read"),
    ("Sum[x, {k, 1, 3, 1, 1}]", "bounds are not read"),
    ("sum(x for k in range(3) if k)", "bounds are not read"),
    ("sum(x«;» 1, k, 1, 2)", "Write an operator"),
    ("sum(x for k in items(3))", "unknown function sum"),
    ("sum(x, k, 1)", "unknown function sum"),
    ("sum(x)", "unknown function sum"),
    ("", "is empty"),
    ("«u» = x = 1", "two signs ="),
    ("u = x; «u» = y", "u is defined twice"),
    ("def f(x):\n  «x» = 1\n  return x", "assigns to a parameter"),
    ("«[x y]»", "a comma between outputs"),
    ("[2 (y)]", "a comma between outputs"),
    ("x + y = 1; x", "both an equation and a formula"),
    ("a + b = 1", "Give the one name that it defines with --of, as in --of b."),
    ("a + b = c; a = b*a*d ## ?a", "these are 2 equations"),
    ("x + y = 1 ## ?z", "not in the equation"),
    ("a + b = c; a = b*a*d ## ?a ?a", "these are 2 equations"),
    ("; ".join(f"x + y = {n}" for n in range(9)), "9 equations pass the limit of 8"),
    ("dy/dx + y = x", "differential equation"),
    ("=SUM(A1:A1001)", "1,000 cells"),
    ("x ## :mathlab", "Did you mean matlab?"),
    ("«d^2/dx» x", "orders above and below"),
    ("d/dx «(x) -» 1", "for the bracket, or for all"),
]
# fmt: on


@pytest.mark.parametrize("case", READINGS)
def test_reads(case):
    require_reading(case, READINGS[case])


@pytest.mark.parametrize(("case", "meaning", "words"), WARNINGS)
def test_warns(case, meaning, words):
    require_warning(case, meaning, words)


@pytest.mark.parametrize(("case", "words"), REFUSALS)
def test_refuses(case, words):
    require_refusal(case, words)


SIGNS = {
    **{"*": ".* × · ⋅ ∙ ∗ • \u2062", "/": "./ ÷ ∕ ⁄", "-": "− – ‐ ‑ ‒ —", "**": ".^ ˆ"},
    **{"<=": "≤", ">=": "≥", "!=": "≠ ~= <> /= !==", "==": "==="},
}
OTHER_SIGNS = {
    **{":=": ("y := x", "y = x"), "∣": ("∣x∣", "abs(x)")},
    **{"‰": ("x‰", "x/1000"), "ᴇ": ("1.5ᴇ-3*x", "0.0015*x")},
    **{"º": ("30º", "30°"), "˚": ("x˚", "x°")},
    **{sign: (f"x {sign} 2*x", "2*x") for sign in ("->", "↦")},
    **{sign: (f"(x < 1 {sign} y < 1)", "(x < 1 and y < 1)") for sign in ("&&", "&")},
    **{space: (f"x{space}y", "x*y") for space in "\u200b\u200e\u200f\u2060\u2061\ufeff"},
    **{line_end: (f"x{line_end}y", "x; y") for line_end in "\u2028\u2029\x85"},
    **{sign: (f"(x {sign} y)", f"(x {own} y)") for own in SIGNS for sign in SIGNS[own].split()},
}


@pytest.mark.parametrize(
    "sign", sorted({*scanner._SPELLINGS, *scanner._LOOK_ALIKES} - {"％"}), ids=ascii
)
def test_another_spelling_of_a_sign_reads_as_the_plain_one(sign):
    typed, plain = (parse(text, (), "plain") for text in OTHER_SIGNS[sign])
    assert (typed.outputs, typed.titles) == (plain.outputs, plain.titles)


@pytest.mark.parametrize(
    ("case", "names", "signature", "first_index"),
    [
        ("b + a", "b a", "", 0),
        ("f(a, unused) = b + a", "a unused b", "a unused", 0),
        ("lambda x: x[10] + x[9]", "x[9] x[10]", "x[9] x[10]", 0),
        ("lambda x: x + x[1]", "x x[1]", "x", 0),
        ("g(u) = u*c; g(x)", "c x", "", 0),
        ("x(1) + x(2)", "x[1] x[2]", "", 1),
        ("x + X ## :fortran X", "X", "", 1),
    ],
)
def test_lists_the_variables(case, names, signature, first_index):
    formula = read(case)
    assert (formula.names, formula.signature) == (tuple(names.split()), tuple(signature.split()))
    assert formula.first_index == first_index


@pytest.mark.parametrize(
    ("case", "asked"),
    [
        ("d/dx x", "x"),
        ("(d/dt) t", "t"),
        ("∂³/(∂x²∂y) x*y", "x x y"),
        (r"$\frac{\partial^2}{\partial \theta \, \partial x_{1}} (x_1) \theta$", "theta x_1"),
        (r"\frac{d}{dx} \frac{1}{x} + 1", "x"),
        ("d/dx (x)*2 + 1", "x"),
        ("d/dx*y", ""),
        ("d/dx + 1 ## d", ""),
    ],
)
def test_a_leading_sign_asks_for_a_derivative(case, asked):
    assert read(case).asked == tuple(asked.split())


# A case, its notation, and what that decided.
# fmt: off
NOTES = [
    ("sin(x)/2 + 0.5", "plain", ""),
    ("Beta[0]*Foo[x + 1] ## Foo", "plain", ""),
    ("2.0f*x", "c", "C: the f after a number is its type"),
    ("2.0f*x + f", "plain", ""),
    ("2.0f*x ## f", "plain", ""),
    ("M_PI*M_PI_2", "c", "C: M_PI_2 is pi/2"),
    ("\n  double y = x", "c", ""),
    ("2d0*X + x", "fortran", "Fortran: x is X"),
    ("x1.*x(1)", "matlab", "MATLAB: x(n) is entry n of x"),
    ("x.^2 + e", "matlab", ""),
    ("Math.sin(x)", "javascript", ""),
    ("np.sin(x)*True", "python", ""),
    ("\n  def f(x): return x", "python", ""),
    ("\n  y <- pmax(x, 1)", "r", "R: pmax(a, b) is max(a, b)"),
    ("surd(x, 3)", "maple", ""),
    ("e ## :maple", "maple", "Maple: e is a variable"),
    ("y : 1;\nif x > y then 1 else x", "maxima", ""),
    ("Rates2!A1*0,5", "spreadsheet", "a spreadsheet: 0,5 is 0.5"),
    ("=LN(A1)", "spreadsheet", ""),
    ("\n $x$", "latex", ""),
    ("2*Sum(x**k, (k, 1, 2))", "sympy", "SymPy: the text is read by SymPy's own parser"),
    ("x ## :SymPy", "sympy", ""),
]
# fmt: on


@pytest.mark.parametrize(("case", "notation", "note"), NOTES)
def test_names_the_notation_and_what_it_decided(case, notation, note):
    formula = read(case)
    assert (formula.notation, formula.note) == (notation, note)


@pytest.mark.parametrize(
    ("other", "notation"), [("Sin[x]", "mathematica"), (r"\sin x", "plain"), ("=A1", "plain")]
)
def test_one_side_of_a_check_lends_its_notation(other, notation):
    formula = parse("e^x", other=other)
    assert (formula.notation, formula.names, formula.warnings) == (notation, ("x",), ())
    assert parse("xlnx", other=other).names == ("x",)
