"""The one Worker, forked or started afresh, and the jobs that run on it."""

import os
import sys
import time

import pytest

from derivx.errors import InputError
from derivx.isolation import jobs, system
from derivx.isolation.deadline import Deadline, OutOfTime
from derivx.isolation.jobs import Job
from derivx.isolation.worker import Died, Worker
from processes import STUCK, is_running, needs_posix, require_ended

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")  # of fork beside threads
# The functions that run in workers. They are apart, so that a worker need not load pytest.
WORK = f"""
import os, time
from derivx.errors import InputError
from derivx.isolation.deadline import OutOfTime
from derivx.isolation.jobs import off_the_clock

def count(end):
    yield from range(end)

def refuse():
    yield 1
    raise InputError("no", "Mend it.")

def stall():
    yield os.getpid()
    {STUCK}

def load_and_stall():
    with off_the_clock():
        time.sleep(1)
    yield from stall()

def give_up():
    yield os.getpid()
    raise OutOfTime

def crash():
    yield 1
    os._exit(3)

def own_pid():
    yield "early"
    yield os.getpid()

def write_at_exit(path):
    import atexit
    atexit.register(lambda: (time.sleep(0.2), open(path, "w").close()))
"""


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    folder = tmp_path_factory.mktemp("work")
    (folder / "worker_work.py").write_text(WORK)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        jobs._close_idle()  # they started without that folder
        yield __import__("worker_work")


@pytest.fixture(params=["fresh", pytest.param("forked", marks=needs_posix)])
def worker(request, work):
    worker = Worker(forked=request.param == "forked")
    yield worker
    worker.close()


def answers(worker, function, *arguments):
    worker.submit(function, *arguments)
    return list(worker.results(lambda: Deadline(60)))


def test_a_worker_answers_one_request_after_another(worker, work):
    assert answers(worker, work.count, 3) == [0, 1, 2]
    assert answers(worker, divmod, 7, 2) == [(3, 1)]
    every_byte = bytes(range(256)) * 20_000  # more than a pipe holds, with CR, LF and Ctrl-Z
    assert answers(worker, bytes, every_byte) == [every_byte]
    with pytest.raises(InputError, match=r"^no\. Mend it\.$"):
        answers(worker, work.refuse)
    assert answers(worker, print, "noise") == [None]
    assert worker.is_open and not worker.has_ended()


def test_a_late_worker_is_killed(worker, work):
    seconds = iter([60, 0.05])
    worker.submit(work.stall)
    results = worker.results(lambda: Deadline(next(seconds)))
    pid = next(results)
    with pytest.raises(OutOfTime):
        next(results)
    assert not worker.is_open
    require_ended([pid])


def test_a_worker_that_dies_says_how(worker, work):
    with pytest.raises(Died, match=r"^with status 3$"):
        answers(worker, work.crash)
    assert worker.has_ended() and not worker.is_open


@needs_posix
def test_a_worker_that_was_killed_between_requests_says_how(worker):
    (pid,) = answers(worker, os.getpid)
    os.kill(pid, 15)
    require_ended([pid])
    with pytest.raises(Died, match=r"^by signal 15$"):
        answers(worker, os.getpid)


@pytest.mark.parametrize("has_forked", [False, pytest.param(True, marks=needs_posix)])
def test_patience_lets_a_worker_finish(work, tmp_path, has_forked):
    worker = Worker()
    others = [Worker(forked=True)] if has_forked else []  # it holds a copy of the first's pipes
    answers(worker, work.write_at_exit, tmp_path / "done")
    worker.close(patience=20)
    for other in others:
        other.close()
    assert (tmp_path / "done").exists()


@pytest.mark.parametrize(("shows_errors", "shown"), [(True, "é\n"), (False, "")])
def test_errors_are_shown_only_on_request_and_output_never(capfd, shows_errors, shown):
    worker = Worker(shows_errors=shows_errors)
    answers(worker, exec, "import sys; print(1, flush=True); print('é', file=sys.stderr)", {})
    worker.close()
    assert capfd.readouterr() == ("", shown)


def job(name, *arguments, seconds=60):
    return Job(f"worker_work:{name}", *arguments, seconds=seconds)


def test_jobs_share_a_worker_until_it_ends(work):
    pid = job("own_pid").result()
    assert job("own_pid", seconds=1e300).result() == job("give_up").result() == pid
    os.kill(pid, 9)
    require_ended([pid])
    time.sleep(0.2 if sys.platform == "win32" else 0)  # its launcher ends just after it
    assert job("own_pid").result() != pid


def test_a_job_ends_on_time_even_if_nobody_waits_for_it(work):
    pid = job("own_pid").result()
    late = job("stall", seconds=0.5)
    require_ended([pid])
    assert list(late.results()) == [pid]


def test_loading_is_not_counted_and_the_timer_goes_on_after_it(work):
    pid = job("own_pid").result()
    late = job("load_and_stall", seconds=0.5)
    require_ended([pid])
    assert list(late.results()) == [pid]


def test_the_timer_of_a_finished_job_is_stopped(work):
    pid = job("own_pid").result()
    assert job("own_pid", seconds=0.3).result() == pid
    time.sleep(0.4)
    assert is_running(pid)


def test_a_job_with_no_time_left_still_ends(work):
    assert len(list(job("stall", seconds=-1).results())) <= 1


def test_a_job_keeps_what_came_before_a_crash(work):
    assert list(job("crash").results()) == [1]


def test_a_job_with_no_result_is_out_of_time(work):
    with pytest.raises(OutOfTime):
        job("count", 0).result()


def test_a_cancelled_job_is_killed(work):
    pid = job("own_pid").result()
    job("stall").cancel()
    require_ended([pid])


def test_a_pipe_has_input_when_it_holds_data_or_is_closed():
    reading, writing = system.pipe()
    assert not system.has_input(reading, 0.01)
    os.write(writing, b"x")
    assert system.has_input(reading, 0)
    os.read(reading, 1)
    os.close(writing)
    assert system.has_input(reading, 0)
    os.close(reading)


@needs_posix
def test_a_pipe_with_a_high_descriptor_can_be_watched():
    import fcntl

    reading, writing = system.pipe()
    try:
        high = fcntl.fcntl(reading, fcntl.F_DUPFD, 1024)
    except OSError:
        pytest.skip("this system allows no more than 1024 open files")
    assert not system.has_input(high, 0.01)
    os.close(writing)
    assert system.has_input(high, 0)
    os.close(high)
    os.close(reading)


def test_a_worker_that_is_late_with_its_first_reply_is_ended(worker):
    worker.submit(time.sleep, 60)
    with pytest.raises(OutOfTime):
        list(worker.results(lambda: Deadline(0.05)))
    assert not worker.is_open
