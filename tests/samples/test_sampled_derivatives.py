"""differentiate_samples, against derivatives that are known."""

import datetime
from fractions import Fraction

import numpy as np
import pytest
from scipy.signal import lfilter, savgol_filter

import derivx
from derivx import InputError, differentiate_samples, limits
from signals import BROKEN, SMOOTH, noisy, rms, slope

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
T = np.linspace(0, 1, 200)


def normal(count, seed=0):
    return np.random.default_rng(seed).standard_normal(count)


def cover(found, truth):
    return np.mean(abs(found.derivative - truth) <= 1.96 * found.uncertainty)


def error(found, truth):
    return rms(found.derivative - truth) / rms(truth)


def marked(found):
    return {int(row): str(found.status[row]) for row in np.flatnonzero(found.status != "ok")}


@pytest.mark.parametrize("name", SMOOTH)
def test_it_is_about_as_close_as_a_filter_tuned_with_the_truth(name):
    y, truth = noisy(SMOOTH[name], T, 0.01), slope(SMOOTH[name], T)
    settings = [(window, degree) for window in range(7, 199, 8) for degree in (2, 4, 6)]
    best = min(rms(savgol_filter(y, *each, deriv=1, delta=T[1]) - truth) for each in settings)
    found = differentiate_samples(y, T)
    assert rms(found.derivative - truth) < 2.5 * best
    assert cover(found, truth) > 0.9
    assert rms(found.uncertainty) < 4 * rms(found.derivative - truth)
    assert found.noise == pytest.approx(0.01 * SMOOTH[name](T).std(), rel=0.15)
    assert rms(found.value - SMOOTH[name](T)) < 0.7 * found.noise
    assert (marked(found), found.warnings) == ({}, [])


def test_the_second_derivative():
    found = differentiate_samples(np.sin(7 * T) + 1e-3 * normal(200), T, order=2)
    assert error(found, -49 * np.sin(7 * T)) < 0.02
    assert cover(found, -49 * np.sin(7 * T)) > 0.9


@pytest.mark.parametrize(
    ("t", "f", "most"),
    [
        (T, np.exp, 1e-12),
        (T, lambda t: np.exp(-50 * t), 1e-6),  # in every row, over 22 decades
        (np.linspace(0, 1, 11), np.exp, 1e-10),
        (np.logspace(-3, 1, 400), np.log, 1e-10),
        (np.arange(1.0, 9), lambda t: t**3, 1e-14),
        (np.linspace(0, 1, 30_000), np.exp, 1e-11),
    ],
)
def test_clean_data_keep_their_digits(t, f, most):
    found = differentiate_samples(f(t), t)
    assert abs(found.derivative / slope(f, t) - 1).max() < most
    assert marked(found) == {}


def test_an_end_that_outruns_the_samples_says_so():
    t = np.arange(1, 101) / 10
    found = differentiate_samples(np.log(t), t)
    assert abs(found.derivative[0] - 10) < 3 * found.uncertainty[0]


@pytest.mark.parametrize("level", [0, 5])
def test_a_constant_has_no_slope(level):
    found = differentiate_samples(np.full(60, level))
    assert not found.derivative.any()
    assert (found.value == level).all()
    assert (found.uncertainty > 0).all() == bool(level)  # zeros show no digits


def correlated(count):
    return lfilter([0.6], [1, -0.8], normal(count))


SLOW = np.linspace(0, 10, 600)
KINDS = {
    "log-spaced t": (np.logspace(-4, 1, 150), np.log, lambda y: y + 0.01 * normal(150)),
    "noise in proportion": (SLOW, lambda t: np.exp(-t), lambda y: y * (1 + 0.01 * normal(600))),
    "growing noise": (SLOW, np.sin, lambda y: y + 1e-3 * np.exp(SLOW / 3) * normal(600)),
    "correlated noise": (SLOW, np.sin, lambda y: y + 0.01 * correlated(600)),
    "stairs": (SLOW, lambda t: 20 + t / 10, lambda y: y.round(1)),
    "a sensor's steps": (SLOW, lambda t: np.sin(t / 3), lambda y: (16 * y).round() / 16),
    "singles": (SLOW, np.sin, np.float32),
    "repeats": (np.repeat(T[::10], 4), np.exp, lambda y: y + 0.003 * normal(80)),
    "two far stretches": (np.r_[T, T + 1000], np.sin, lambda y: y + 0.001 * normal(400)),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_data_is_close_and_covered(kind):
    t, f, measured = KINDS[kind]
    found, truth = differentiate_samples(measured(f(t)), t), slope(f, t)
    assert np.median(abs(found.derivative / truth - 1)) < 0.03
    assert cover(found, truth) > 0.88
    assert marked(found) == {}
    assert (found.correlation > 0.5) == (kind == "correlated noise")


def test_outliers_are_marked_and_keep_their_derivative():
    y = np.sin(5 * T) + 0.01 * normal(200)
    y[[0, 50, 120, 121]] += [1, -0.2, 0.3, 0.45]
    y[160:164] = -999
    found = differentiate_samples(y, T)
    assert marked(found) == dict.fromkeys([0, 50, 120, 121, 160, 161, 162, 163], "outlier")
    assert error(found, 5 * np.cos(5 * T)) < 0.02
    assert found.warnings == ["the status marks 8 rows set aside as outlying."]


def test_an_instruments_sign_of_overflow_is_an_outlier():
    y = (np.sin(5 * T) + 0.01 * normal(200)).round(3)
    y[[30, 31, 150]] = 9.9e37
    found = differentiate_samples(y, T)
    assert marked(found) == dict.fromkeys([30, 31, 150], "outlier")
    assert error(found, 5 * np.cos(5 * T)) < 0.02
    assert found.noise == pytest.approx(0.01, rel=0.15)


@pytest.mark.parametrize("share", [0, 0.001, 0.01])
@pytest.mark.parametrize(("name", "row", "status"), [("corner", 83, "kink"), ("jump", 117, "jump")])
def test_a_break_is_marked_and_does_not_spread(name, row, status, share):
    found = differentiate_samples(noisy(BROKEN[name], T, share), T)
    assert marked(found) == {row - 1: status, row: status}
    assert abs(found.derivative - slope(BROKEN[name], T)).max() < 1e-10 + 50 * share


def test_a_steep_rise_is_no_jump():
    assert marked(differentiate_samples(np.tanh(40 * (T - 0.37)) + 0.003 * normal(200), T)) == {}


def test_a_sudden_acceleration_is_a_kink_of_the_second_derivative_alone():
    y = np.maximum(T - 0.333, 0) ** 2
    first, second = (differentiate_samples(y, T, order) for order in (1, 2))
    assert (marked(first), marked(second)) == ({}, {66: "kink", 67: "kink"})
    assert second.derivative == pytest.approx(2.0 * (T > 0.333), abs=1e-8)


def test_a_weak_cycle_on_a_trend_is_followed():
    hours = np.arange(3000.0)

    def temperature(t):
        return 10 * np.sin(t / 900) + np.sin(2 * np.pi * t / 24)

    found = differentiate_samples(temperature(hours) + 0.5 * normal(3000))
    assert cover(found, slope(temperature, hours)) > 0.9
    assert found.resolution < 24


def test_a_wave_that_is_too_fast_to_follow_draws_a_warning():
    y = np.sin(5 * T) + 0.1 * np.sin(2.2 * np.arange(200)) + 0.01 * normal(200)
    with pytest.warns(UserWarning, match=r"looks like a wave, with a period of 2\.8"):
        differentiate_samples(y, T)


LONG = np.linspace(0, 10, 60_000)


def test_a_long_series_gains_from_all_its_rows_and_keeps_what_is_sharp():
    def signal(t):
        return np.sin(t) + np.exp(-(((t - 3) / 0.004) ** 2)) + (t.real > 5)

    y = signal(LONG) + 0.01 * normal(len(LONG))
    y[45_000] += 1
    found, truth = differentiate_samples(y, LONG), slope(signal, LONG)
    assert marked(found) == {29_999: "jump", 30_000: "jump", 45_000: "outlier"}
    assert np.median(abs(found.derivative - truth)) < 2e-3
    assert found.derivative.max() == pytest.approx(truth.max(), rel=0.05)
    assert cover(found, truth) > 0.9


def test_a_long_quick_series_is_done_in_blocks():
    t = np.sort(np.random.default_rng(0).uniform(0, 2000, 25_000))
    found = differentiate_samples(np.sin(t) + 0.01 * normal(len(t)), t)
    assert error(found, np.cos(t)) < 0.02
    assert cover(found, np.cos(t)) > 0.9


def test_a_long_quick_clean_series_gets_differences_and_still_its_breaks():
    t = np.arange(100_000) / 20
    found = differentiate_samples(np.sin(t) + (t > 2500.01), t)
    assert marked(found) == {50_000: "jump", 50_001: "jump"}
    assert np.quantile(abs(found.derivative - np.cos(t)), 0.999) < 1e-12
    assert cover(found, np.cos(t)) > 0.95


Y = np.sin(5 * T[:60]) + 0.01 * normal(60)
START = datetime.datetime(2024, 3, 31, 23, 59, 59)
STEP = datetime.timedelta(milliseconds=40)


@pytest.mark.parametrize(
    "t",
    [
        0.04,
        STEP,
        [10**9 + Fraction(row, 25) for row in range(60)],
        np.timedelta64(40, "ms"),
        [1_700_000_000 + row * 4 / 100 for row in range(60)],
        [START + row * STEP for row in range(60)],
        [(START + row * STEP).isoformat() for row in range(60)],
        np.datetime64(START, "ns") + np.arange(60) * np.timedelta64(40, "ms"),
    ],
    ids=lambda t: type(np.ravel(t)[0]).__name__,
)
def test_each_form_of_t_counts_alike(t):
    expected = differentiate_samples(Y, np.arange(60) / 25).derivative
    assert differentiate_samples(list(Y), t).derivative == pytest.approx(expected, abs=1e-6)


def test_seconds_since_1970_cost_clean_data_no_digits():
    t = np.arange(100) / 1000
    found = differentiate_samples(np.exp(t), [float(f"{1.7e9 + each:.3f}") for each in t])
    assert found.derivative == pytest.approx(np.exp(t), rel=1e-11)


def test_rows_keep_their_order():
    t, order = T[:60], np.random.default_rng(0).permutation(60)
    rising, falling = differentiate_samples(Y, t), differentiate_samples(Y[::-1], t[::-1])
    assert (falling.derivative[::-1] == rising.derivative).all()
    assert falling.warnings == []
    with pytest.warns(UserWarning, match="t both rises and falls"):
        shuffled = differentiate_samples(Y[order], t[order])
    assert (shuffled.derivative == rising.derivative[order]).all()


@pytest.mark.parametrize(("step", "decimals"), [(1 / 30, 3), (1 / 29.97, 2), (0.02004, 2)])
def test_rounded_times_are_put_back_on_their_grid(step, decimals):
    t = np.arange(300) * step
    found = differentiate_samples(np.sin(t).round(6), t.round(decimals))
    assert error(found, np.cos(t)) < 1e-3
    assert cover(found, np.cos(t)) > 0.9
    assert "even steps" in found.notes[0]


def test_times_that_really_stray_are_kept():
    t = T + 1e-3 * np.sin(np.arange(200))
    found = differentiate_samples(np.exp(t), t)
    assert (found.notes, error(found, np.exp(t)) < 1e-10) == ([], True)


def test_a_missing_value_keeps_its_row():
    y = np.ma.masked_array(np.exp(T[:60]), np.arange(60) == 30)
    y[0] = np.nan
    found = differentiate_samples(y, T[:60])
    assert marked(found) == {0: "missing", 30: "missing"}
    assert np.isnan([found.derivative[0], found.uncertainty[0], found.value[0]]).all()
    assert found.derivative[1:] == pytest.approx(np.exp(T[1:60]), rel=1e-10)


def test_a_stray_time_gets_no_derivative_and_spoils_no_other():
    t = np.r_[0, 1.7e9 + np.arange(60)]
    with pytest.warns(UserWarning, match="in 1 row, t lies too far"):
        found = differentiate_samples(np.r_[0, Y], t)
    assert marked(found) == {0: "undecided"}
    assert found.derivative[1:] == pytest.approx(differentiate_samples(Y).derivative, abs=1e-6)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_any_unit_will_do_until_doubles_end(scale):
    expected = differentiate_samples(Y).derivative
    assert differentiate_samples(Y * scale, scale).derivative == pytest.approx(expected, abs=1e-6)
    with pytest.warns(UserWarning, match="beyond the range of doubles"):
        assert set(differentiate_samples(Y, scale, order=2).status) == {"undecided"}


def test_known_errors_set_the_uncertainty_unless_the_scatter_belies_them():
    y = 3 * T + 0.01 * normal(200)
    found, right, wide = (differentiate_samples(y, T, uncertainty=u) for u in (None, 0.01, 0.1))
    assert rms(right.uncertainty) == pytest.approx(rms(found.uncertainty), rel=0.2)
    assert rms(wide.uncertainty) > 7 * rms(found.uncertainty)
    assert (wide.noise, wide.correlation) == (pytest.approx(0.01, rel=0.15), 0)
    with pytest.warns(UserWarning, match=r"y scatters 9\.\d times as much"):
        narrow = differentiate_samples(y, T, uncertainty=0.001)
    assert rms(narrow.uncertainty) == pytest.approx(rms(found.uncertainty), rel=0.2)


def test_a_row_with_a_large_known_error_counts_little():
    errors = np.where(np.arange(200) % 2, 1e-4, 0.3)
    found = differentiate_samples(np.exp(T) + errors * normal(200), T, uncertainty=errors)
    assert error(found, np.exp(T)) < 1e-3


def test_few_noisy_rows_draw_a_warning_and_are_still_covered():
    t = np.linspace(0, 1, 10)
    with pytest.warns(UserWarning, match="only 10 samples"):
        runs = [differentiate_samples(np.exp(2 * t) + normal(10, n) / 20, t) for n in range(12)]
    assert np.mean([cover(found, 2 * np.exp(2 * t)) for found in runs]) > 0.9


@pytest.mark.parametrize(
    ("arguments", "keywords", "cause"),
    [
        (([1, 2, 3, 4, 5],), {}, "y has a value at 5 places"),
        (([],), {}, "at 0 places"),
        ((Y, np.zeros(60)), {}, "at 1 place along t"),
        ((Y, 1, 3), {}, "order 1 or 2"),
        ((Y, 0), {}, "the step of t cannot be 0"),
        ((Y, T), {}, r"t has the shape \(200,\), and y has 60"),
        ((Y, ["soon"] * 60), {}, "neither numbers nor ISO dates"),
        ((Y, np.timedelta64(1, "M")), {}, "neither numbers nor ISO dates"),
        ((Y * 1j,), {}, "y does not hold real numbers"),
        ((["a"] * 60,), {}, "y does not hold real numbers"),
        ((np.eye(9),), {}, "one dimension"),
        ((Y,), {"uncertainty": -1}, "negative"),
        ((Y,), {"uncertainty": [1, 2]}, "uncertainty has the shape"),
        ((Y[:20],), {"strict": True}, "--strict"),
    ],
)
def test_bad_input_is_refused(arguments, keywords, cause):
    with pytest.raises(InputError, match=cause):
        derivx.differentiate_samples(*arguments, **keywords)


def test_too_many_rows_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "SAMPLES", 59)
    with pytest.raises(InputError, match="limit of 59 rows"):
        differentiate_samples(Y)
