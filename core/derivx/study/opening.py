"""The study that a request asks for."""

from derivx.errors import InputError
from derivx.problem.binder import Binder
from derivx.study.study import Study


def study_of(binder: Binder) -> Study:
    if binder.options.critical:
        from derivx.problem.interval import of_one_variable
        from derivx.study.critical import CriticalStudy

        return CriticalStudy(of_one_variable(binder))
    if binder.options.range is not None:  # the command makes a table of it, and never comes here
        raise InputError("range is the interval of critical points", "Give critical=True too.")
    return Study(binder.at_a_point())
