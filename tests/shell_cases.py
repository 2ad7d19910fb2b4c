"""Cases that run through the command.

id, args    a name, and the command's arguments; `files` and `stdin` are its input
numbers     what it must print, to 1e-12 or `within`; with `then_at`, its formulas' values there
says        words that it must print
exit        its exit code (0)
status      the status of its JSON
refusal     it must be refused, with one of these words
or          what else is honest: "refused", "warned", "undecided", "no derivative", "answered",
            "wrong" or "inconclusive"
"""

from decimal import Decimal

import sympy


def _printed(case, text):
    if "then_at" not in case:
        return text.split()
    point = {name: sympy.sympify(value, rational=True) for name, value in case["then_at"].items()}
    trees = [
        sympy.sympify(part, {"e": sympy.E}, rational=True) for part in text.strip().split("\t")
    ]
    parts = [part.subs(point) for tree in trees for part in sympy.preorder_traversal(tree)]
    assert sympy.zoo not in parts
    return [str(tree.subs(point).evalf(20)) for tree in trees]


def require(case, cli, folder):
    for name, text in case.get("files", {}).items():
        (folder / name).write_text(text, "utf-8")
    ran = cli(*case["args"], stdin=case.get("stdin", ""))
    said = ran.err.lower()
    honest = {"refused": ran.code == 2, "warned": "warning" in said, "no derivative": ran.code == 3}
    honest["undecided"] = ran.code == 3 and "undecided" in said
    honest |= {"answered": ran.code == 0, "wrong": ran.code == 1}
    honest["inconclusive"] = ran.code == 3 and "inconclusive" in ran.out
    assert all(word in ran.out.lower() + said for word in case.get("says", ())), ran
    if "refusal" in case:
        assert ran.code == 2 and any(word in said for word in case["refusal"]), ran
    elif any(honest[way] for way in case.get("or", ())):
        assert (
            ran.out
            if (ran.code < 2 or honest["inconclusive"]) and not honest["warned"]
            else ran.err
        )
    elif "status" in case:
        assert ran.json["status"] == case["status"]
    else:
        assert ran.code == case.get("exit", 0) and "numbers" in case, ran
        for found, wanted in zip(_printed(case, ran.out), case["numbers"], strict=True):
            within = Decimal(case.get("within", "1e-12"))
            assert (
                found == wanted
                or abs(Decimal(found) - Decimal(wanted)) <= abs(Decimal(wanted)) * within
            )
