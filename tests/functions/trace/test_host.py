"""A trace leaves the program as it found it."""

import contextlib
import dataclasses
import enum
import functools
import gc
import io
import logging
import math
import queue
import sys
import threading
import types
from abc import ABC, abstractmethod
from collections import OrderedDict, defaultdict, deque, namedtuple
from math import log
from typing import ClassVar, NamedTuple

import numpy as np
import pytest

from derivx import differentiate
from derivx.functions.trace.number import RecordingNumber

LAST, HISTORY, MEMO, BUFFER = None, [], {}, np.zeros(2)


def recording_numbers():
    gc.collect()
    return [item for item in gc.get_objects() if type(item) is RecordingNumber]


def assert_slope_of_log(function):
    result = differentiate(function, at=0.25)
    assert result.traced, result.notes
    assert float(result.decimal) == 4
    assert not recording_numbers()
    assert type(function(0.25)) in (float, np.float64)


def with_globals(x):
    global LAST
    LAST = log(x)
    HISTORY.append(LAST)
    BUFFER[0] = LAST
    if x not in MEMO:
        MEMO[x] = BUFFER[0]
    with_globals.last = MEMO[x]
    return with_globals.last


@functools.lru_cache
def cached(x):
    return math.log(x)


def with_a_default(x, seen=deque(maxlen=2)):  # noqa: B006
    seen.append(math.log(x))
    return seen[-1]


def with_an_import(x):
    import math as library
    from math import log as logarithm

    return (library.log(x) + logarithm(x)) / 2


def with_a_closure():
    last, holders = None, (OrderedDict(), defaultdict(list), types.SimpleNamespace(), set())
    note = holders[1]["a"].append

    def function(x):
        nonlocal last
        last = holders[0]["a"] = holders[2].a = math.log(x)
        note(last)
        holders[3].add(last)
        return holders[1]["a"][-1]

    return function


class Layer(ABC):
    seen: ClassVar = []

    def __init_subclass__(cls, *, title):
        cls.title = title

    def __call__(self, x):
        self.stored = self.forward(x)
        self.seen.append(self.stored)
        return self.stored

    @abstractmethod
    def forward(self, x):
        return math.log(x)


class Logarithm(Layer, title="log"):
    def forward(self, x):
        assert isinstance(self, Layer)
        return super().forward(x)


class Slotted:
    __slots__ = ("__scale", "last", "unset")

    def __init__(self):
        self.__scale = 1.0

    @staticmethod
    def log(x):
        return math.log(x)

    @property
    def scaled(self):
        return self.__scale * self.log(self.last)

    def of(self, x):
        self.last = x
        return self.scaled


@dataclasses.dataclass(frozen=True)
class State:
    x: float

    @functools.cached_property  # noqa: TID251
    def entropy(self):
        return math.log(self.x)

    @classmethod
    def of(cls, x):
        return dataclasses.replace(cls(1.0), x=x).entropy


class Pair(NamedTuple):
    base: float
    function: object

    def of(self, x):
        return self.function(x, self.base) * math.log(self.base)


class Kind(enum.Enum):
    LOG = 1


Point = namedtuple("Point", "x kind")


@contextlib.contextmanager
def logged(x):
    HISTORY.append(x)
    yield math.log(x)


def with_a_manager(x):
    point = Point(x, Kind(1))
    with logged(point.x) as value:
        return value if point.kind is Kind.LOG else 0


@pytest.mark.parametrize(
    "function",
    [
        with_globals,
        cached,
        lambda x: cached(x) + cached(1.0),
        with_a_default,
        with_an_import,
        with_a_closure(),
        Logarithm(),
        Slotted().of,
        State.of,
        with_a_manager,
        functools.partial(lambda function, x: function(x), math.log),
        math.log,
        np.log,
    ],
)
def test_code_is_followed_wherever_it_keeps_things_and_none_stays_there(function):
    assert_slope_of_log(function)


def test_a_named_tuple_keeps_its_methods():
    assert differentiate(Pair(2.0, math.log).of, at=0.25).derivative == pytest.approx(4, rel=1e-15)


def test_nothing_stays_after_an_error_or_an_escape():
    def failing(x):
        HISTORY.append(x)
        return x.hex() and x

    def escaping(x):
        HISTORY.append(x)
        return float(x)

    for function in (failing, escaping):
        assert not differentiate(function, at=1.0).traced
        assert not recording_numbers()


def test_the_trace_sees_the_state_that_real_calls_left():
    layer = Logarithm()
    differentiate(layer, at=0.25, method="exact")
    assert type(layer.stored) is float


def test_another_thread_sees_the_same_modules_during_a_trace():
    asked, answers = queue.Queue(), queue.Queue()

    def look():
        module = sys.modules[__name__]
        while asked.get():
            answers.put((module.math, module.log, math.log, np.zeros(1).dtype, sys.getprofile()))

    seen = queue.Queue()

    def function(x):
        asked.put(True)
        seen.put(answers.get(timeout=30))
        return math.log(x) + log(x)

    thread = threading.Thread(target=look)
    thread.start()
    try:
        assert differentiate(function, at=0.5).traced
    finally:
        asked.put(False)
        thread.join()
    assert set(seen.queue) == {(math, log, log, np.dtype(float), None)}


def test_threads_trace_side_by_side():
    def slow(x):
        return sum(math.sin(x) / 500 for _ in range(500))

    results = {}

    def work(x):
        results[x] = differentiate(slow, at=x)

    threads = [threading.Thread(target=work, args=(x,)) for x in (0.1, 0.2, 0.3, 0.4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    for x, result in results.items():
        assert result.traced
        assert result.derivative == pytest.approx(math.cos(x), rel=1e-15)


def test_a_number_that_a_library_keeps_computes_as_a_float_afterwards():
    kept = queue.Queue()
    assert differentiate(lambda x: kept.put(x) or x, at=2.0, method="exact").traced
    [last] = [item for item in kept.queue if type(item) is RecordingNumber]
    assert (type(last * 2), last * 2, float(last), f"{last:.1f}") == (float, 4, 2, "2.0")
    assert {last: 1}[2.0] == 1


def test_what_an_object_of_a_library_stored_is_written_over():
    state = threading.local()

    def function(x):
        state.stored = math.log(x)
        return state.stored

    assert_slope_of_log(function)


def test_a_run_that_is_stopped_holds_no_lock():
    lock = threading.Lock()

    def function(x):
        assert lock.acquire(timeout=5)
        y = float(x.real)
        lock.release()
        return y

    assert differentiate(function, at=1.0).derivative == 1
    assert not lock.locked()


def test_a_cache_still_shortens_a_recursion():
    @functools.cache
    def legendre(n, x):
        if n < 2:
            return x**n
        return ((2 * n - 1) * x * legendre(n - 1, x) - (n - 1) * legendre(n - 2, x)) / n

    result = differentiate(lambda x: legendre(40, x), at=1)
    assert (result.traced, result.derivative) == (True, 40 * 41 / 2)


def test_a_number_may_be_logged():
    text = io.StringIO()
    logger = logging.Logger("of the test")
    logger.addHandler(logging.StreamHandler(text))
    assert differentiate(lambda x: logger.warning("%.2f", x) or x, at=1.0, method="exact").traced
    assert text.getvalue().count("1.00") >= 3


def test_a_copy_releases_nothing():
    released = queue.Queue()

    class Holder:
        def __del__(self):
            released.put(1)

        def of(self, x):
            return math.log(x)

    holder = Holder()
    assert_slope_of_log(holder.of)
    assert released.empty()
