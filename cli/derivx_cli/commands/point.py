"""The main command at one point, or with no point, or for critical points."""

from contextlib import closing

from derivx.notation.write.printer import TEXT
from derivx.problem.modes import Output
from derivx.study.answer import CriticalAnswer, SymbolicAnswer
from derivx.study.study import NoNumber, Study
from derivx.symbolic.record import Taylor
from derivx_cli import streams
from derivx_cli.formats import TERMINAL, Format
from derivx_cli.formats.shared.alone import alone, hidden_error
from derivx_cli.pictures.request import Pictures
from derivx_cli.streams import Exit


def at_a_point(study: Study, form: Format, pictures: Pictures) -> int:
    output = study.options.output
    is_alone = output is Output.ALONE
    with closing(study):
        if output in (Output.PAGE, Output.FIELDS):
            study.start_symbolic()
        try:
            text = _alone(study, form) if is_alone else form.writer.derivative(study)
        except NoNumber as failure:
            streams.note(streams.wrapped(str(failure)))
            return Exit.NO_ANSWER
        pictures.of_study(study, text, beside_data=is_alone or form is not TERMINAL)
        if output is not Output.PAGE:
            _say_what_a_page_would(study)
        streams.warn([*(hidden_error(study) if is_alone else ()), *study.warnings])
        return Exit.DONE if study.is_answered else Exit.NO_ANSWER


def _alone(study: Study, form: Format) -> str:
    style = form.writer.style(study.formula) if study.formula and form.has_style else TEXT
    text = alone(study, style)
    if study.working:  # beside the answer, for a person to read
        from derivx_cli.formats.shared.working import working

        streams.note(TERMINAL.writer.written([*working(study)]).rstrip())
    return text


def _say_what_a_page_would(study: Study) -> None:
    """On standard error, where a program that reads the output does not mind it."""
    if study.message:
        streams.note(streams.wrapped(study.message))
    streams.remark(study.problem.notes)
    if isinstance(study.answer, SymbolicAnswer | Taylor):
        streams.remark(list(study.answer.notes))
    streams.remark([f"filled, its polynomial is {each.text}" for each in study.taylor.filled])
    if isinstance(study.answer, CriticalAnswer):
        from derivx_cli.formats.shared.critical import critical_notes

        streams.remark(critical_notes(study, study.answer))
