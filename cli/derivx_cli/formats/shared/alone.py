"""The answer and nothing else, as -q prints it."""

from collections.abc import Iterable, Sequence

from derivx.notation.write.printer import Style
from derivx.study.answer import BudgetAnswer, CriticalAnswer, PointAnswer, SymbolicAnswer
from derivx.study.study import Study
from derivx.symbolic.record import Taylor, Written


def alone(study: Study, style: Style) -> str:
    """`style` is that of any formulas in it."""

    def texts(formulas: Sequence[Written]) -> list[str]:
        return [formula.in_style(style) for formula in formulas]

    match study.answer:
        case Taylor(polynomials=polynomials):
            return _lines([text] for text in texts(polynomials))
        case CriticalAnswer(found=found):
            return _lines([study.written(point.x.proven)] for point in found.points)
        case BudgetAnswer(budgets=budgets):
            from derivx_cli.formats.shared.budgets import with_uncertainties

            return _lines(with_uncertainties(budgets, study.options.digits))
        case SymbolicAnswer(propagation=propagation) if propagation:
            return _lines([text] for text in texts(propagation))
        case SymbolicAnswer(entries=entries):
            cells = texts(entries)
        case PointAnswer(is_estimated=True):
            cells = [*map(repr, study.best_finite.derivative)]
        case PointAnswer(proven=proven):
            cells = [*map(study.written, proven or ())]
    return _lines(study.layout.rows(cells))


def hidden_error(study: Study) -> list[str]:
    """A warning if the answer is an estimate that is far off, since its error is not shown."""
    answer = study.answer
    if not (isinstance(answer, PointAnswer) and answer.is_estimated and study.far_off):
        return []
    verb = "is" if answer.proven else "may be"
    return [f"{study.best_finite.method.name} {verb} off by {study.far_off:.1e}."]


def _lines(rows: Iterable[Sequence[str]]) -> str:
    return "".join("\t".join(row) + "\n" for row in rows)
