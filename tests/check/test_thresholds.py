"""Each threshold has a check whose summary turns on it, so none can be moved far unnoticed.

Where a verdict can show the change, the row names the verdict. The other rows pin what a seeded
check does, such as its calls, and are to be brought up to date when that is changed on purpose.
"""

import ast
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from scenarios import EXP, FLAT, LOG, PARABOLA, SINE, Scenario, arc, kink, ramp, wave
from scipy import sparse

from derivx.check import thresholds
from derivx.check.thresholds import THRESHOLDS, Steadiness


class Row(NamedTuple):
    scenario: Scenario
    words: str
    """They are in its summary, but not once the threshold has the `other_value`."""
    other_value: object


ROUGH = EXP.with_stairs(3e-5)
SLIGHTLY_OFF_IN_SINGLE = Scenario("sin(x)", lambda x: np.float32(1.0001 * np.cos(x)), 1)
FAST_WAVE_IN_SINGLE = Scenario("sin(100*x)", lambda x: 100 * np.cos(100 * np.float32(x)), 1)
THIRD_IN_SINGLE = Scenario("x/3", lambda x: np.float32(1 / 3), 1)
PRODUCT_OFF_BELOW_0 = Scenario(
    lambda x: 2 * x, lambda x, v: 2 * v + 1e-11 * (v < 0), 1.0, is_product=True, rtol=1e-13
)
PRODUCT_WITHOUT_SIGNS = Scenario(
    lambda x: 2 * x, lambda x, v: 2 * abs(v), np.ones(3), is_product=True
)
SWAPPED_PAIRS = Scenario(lambda x: x @ [1, 2, 3, 4, 5, 6], lambda x: [2, 1, 4, 3, 6, 5], np.ones(6))
SEVEN_FIXED = Scenario(np.sum, np.ones_like, np.ones(8), bounds=[(0, 2)] + [(1, 1)] * 7)
WRONG_BRANCH = SINE.off_beyond(1.1, 1).at(1.0)
SMOOTH_AND_OFF = EXP.off_unevenly(2e-3).at(1.0)
ROUGH_AND_OFF = ROUGH.off_unevenly(2e-3).at(1.0)
ROUGH_WITH_AN_OUTLIER = ROUGH.off_unevenly(1e-6).off_beyond(1.2, 0.02).at(1.0)
DOUBLED_GRADIENT = SINE.times(2).summed(4)
IN_A_RANGE = SINE.at(range="0:1")
BEYOND_ALL_GUESSES = arc(1e15, 9e14).at()
NOISY_AND_OFF = PARABOLA.with_noise(5e-7).times(1 + 1e-3).at(1.0)
CIRCLE = Scenario("x^2 + y^2 = 25", "-x/y")
UPPER_HALF = Scenario("x^2 + y^2 = 25", "-x/sqrt(25 - x^2)")
FAR_LOGARITHM = Scenario("log(x - 100) + y = 0", "-1/(x - 100)")
SMALL_TERM_DROPPED = Scenario(
    lambda x: (x[0] ** 6 + x[1] ** 4 - 17) ** 2 + (2 * x[0] + x[1] - 4) ** 2,
    lambda x: np.array([12 * x[0] ** 5, 8 * x[1] ** 3]) * (x[0] ** 6 + x[1] ** 4 - 17),
    [1, 5],
)

ROWS = {
    "most_points_in_a_batch": [Row(SINE.summed(3, radius=0), "progress is shown 6 times", 4)],
    "most_numbers_in_a_batch": [
        Row(SINE.pulled_back(4, fast=True), "progress is shown 5 times", 20)
    ],
    "most_dense_entries": [
        Row(Scenario(np.sum, lambda x: sparse.csr_array(np.ones((3, 1))), np.ones(3)), "passed:", 2)
    ],
    "short_number_zero_bits": [
        Row(THIRD_IN_SINGLE, "the claim is called 9 times", 0),
        Row(
            Scenario("x*257/256*1.0000001", lambda x: 257 / 256, 1),
            "the claim is off",
            20,
        ),
    ],
    "code_roundings": [
        Row(THIRD_IN_SINGLE, "the claim is called 9 times", 0),
        Row(FAST_WAVE_IN_SINGLE, "the claim is called 13 times", 400),
    ],
    "least_weight": [Row(SINE.pulled_back(4, fast=True), "f is called from 0.811 to 1.189.", 0.01)],
    "most_product_rows": [
        Row(SINE.times(2).pulled_back(12, radius=0), "df[0]/dx", 10),
        Row(SINE.times(2).pulled_back(101, radius=0), "df[...]/dx", 1000),
    ],
    "output_mixes": [Row(SINE.pulled_back(101, fast=True), "the claim is called 3 times", 1)],
    "trial_weights": [
        Row(
            Scenario(lambda x: 2 * x, lambda x, v: 2 * v * abs(v), 1.0, is_product=True),
            "wrong:",
            (1, 1),
        )
    ],
    "product_roundings": [Row(PRODUCT_OFF_BELOW_0, "wrong:", 1_000_000)],
    "relative_radius": [
        Row(WRONG_BRANCH, "wrong:", 0.03),
        Row(WRONG_BRANCH, "at 2 of 9 points", 0.9),
    ],
    "radius_at_zero": [Row(SINE.at(0.0), "the claim is called from -0.5513 to 0.5843.", 0.06)],
    "most_smooth_radii": [Row(wave(100).at(1.0), "f is called from 0.75 to 1.269.", 0.5)],
    "shells": [Row(WRONG_BRANCH, "wrong:", ((0.01, 0.1), (0.01, 0.1), (0.01, 0.1), (0.01, 0.1)))],
    "radius_for_steps": [Row(SINE.at(1.0, radius=0.1), "f is called from 0.9249 to 1.08.", 0.02)],
    "enough_nearby_probes": [
        Row(SINE.at(1.0), "at 9 points", 40),
        Row(arc(1, 0.025).at(1.0), "at 10 points", 1),
    ],
    "narrowing_decades": [Row(arc(1, 1e-7).at(1.0), "at 5 points", (2,))],
    "digits_of_a_move": [Row(WRONG_BRANCH, "worst     df/dx at 1.13333\n", 1)],
    "most_typed_numbers": [Row(WRONG_BRANCH, "worst     df/dx at 1.13333\n", 0)],
    "shares_between_bounds": [
        Row(SINE.at(1.0, bounds=(0.99, 1.01)), "f is called 127 times", (0.45, 0.55))
    ],
    "even_probes": [Row(IN_A_RANGE, "at 19 points", 1)],
    "uneven_probes": [Row(SINE.at(range="0:1:3"), "at 11 points", 1)],
    "parts_of_a_range": [
        Row(SINE.off_beyond(0.1, 1).at(range="0:1:1"), "f is called from -0.25 to 0.8377.", 10)
    ],
    "random_probes": [Row(Scenario("x^2", "2*x"), "at 16 points", 1)],
    "usual_sizes": [Row(LOG.at(), "f is called from -21.83 to 20.59.", (1, 1, 1, 1, 1, 1, 1, 1))],
    "least_share_of_size": [Row(LOG.at(), "f is called from -21.83 to 20.59.", 0.01)],
    "sizes_of_one_sign": [
        Row(Scenario("x*y + y*abs(y)", "[y, x + 2*y]"), "at 8 of 16 points", 1),
        Row(Scenario("x*y + y*abs(y)", "[y, x + 2*y]"), "wrong only for y <", 20),
    ],
    "usual_batches": [Row(LOG.at(), "f is called from -21.83 to 20.59.", 1)],
    "batches_per_decade": [
        Row(arc(1e8, 3e7).at(), "passed:", 60),
        Row(BEYOND_ALL_GUESSES, "inconclusive:", 0.6),
    ],
    "tiny_batch_period": [
        Row(arc(1e8, 3e7).at(), "passed:", 1),
        Row(arc(1e-5, 5e-6).at(), "passed:", 40),
    ],
    "most_guess_batches": [
        Row(arc(1e8, 5e7).at(), "passed:", 6),
        Row(BEYOND_ALL_GUESSES, "inconclusive:", 600),
    ],
    "grid_points_per_decade": [
        Row(
            Scenario("x*(x^3 - 3600*x^2 + 4280000*x - 1680000000 > 0)*(x < 1300)", "0"),
            "at 2 of 23 points",
            0.1,
        )
    ],
    "parts_of_a_cell": [Row(Scenario("sqrt(x^2 + 10000 - 200*x)", "-1"), "at 1 of 18 points", 2)],
    "break_resolution": [Row(Scenario("x*((x - 1e9)^2 < 1)", "0"), "wrong:", 0.001)],
    "changes_per_border": [
        Row(Scenario("x*(floor(abs(x)/1000) == 3)", "0"), "at 8 of 44 points", 1)
    ],
    "largest_border_with_slopes": [Row(Scenario("sqrt(x^2 + 10000 - 200*x)", "-1"), "wrong:", 1)],
    "largest_slow_argument": [Row(Scenario("x*(Shi(x) > 1e40)", "0"), "wrong:", 10)],
    "distance_from_a_break": [
        Row(Scenario("x*heaviside(x - 100)", "0"), "worst     df/dx at 130", 0.03)
    ],
    "beside_a_break": [
        Row(Scenario("x*((x - 1000)^2 + (y - 2000)^2 < 1)", "[0, 0]"), "wrong:", 0.1)
    ],
    "variables_of_every_sign": [
        Row(Scenario("x*(x > 100)*(y < -200)", "[0, 0]"), "worst     df/dx at x=171.436,y=-260", 1)
    ],
    "most_rays": [
        Row(Scenario("x*(x > 100)*(y < -200)*(y > -201)*(x < 101)", "[0, 0]"), "wrong:", 0)
    ],
    "most_region_probes": [Row(Scenario("x*(cos(x/1000) < -0.9)", "0"), "wrong only for x >", 0)],
    "most_sign_evaluations": [Row(Scenario("x*(x > 100)*(x < 200)", "0"), "wrong:", 100)],
    "curve_starts": [Row(FAR_LOGARITHM, "at 17 points", 1)],
    "curve_start_decades": [Row(FAR_LOGARITHM, "at 17 points", (-1, 1))],
    "curve_steps": [Row(UPPER_HALF, "wrong:", 2)],
    "curve_last_step": [
        Row(Scenario("(x - 500)^2 + (y - 700)^2 = 1", "(500 - x)/(y - 700)"), "passed:", 1e-20)
    ],
    "curve_probes": [Row(CIRCLE, "at 16 points", (16, 2)), Row(CIRCLE, "at 16 points", (40, 48))],
    "widest_step": [Row(SINE.pulled_back(4, fast=True), "f is called from 0.811 to 1.189.", 0.025)],
    "step_ratio": [
        Row(SINE.off_beyond(0.1, 1).at(range="0:1:1"), "f is called 146 times", 1.5),
        Row(SINE.at(1.0, radius=0), "f is called 43 times", 10),
    ],
    "most_steps": [Row(SINE.at(1.0, radius=0), "f is called 43 times", 10)],
    "fast_steps": [Row(SINE.pulled_back(4, fast=True), "f is called 37 times", 6)],
    "usual_level": [
        Row(FLAT.at(1.0), "f is called from 0.7235 to 1.383.", 1),
        Row(FLAT.plus(1).at(1.0), "off by the constant", 15),
    ],
    "spare_steps": [Row(DOUBLED_GRADIENT, "f is called 223 times", 1)],
    "most_wider_steps": [
        Row(
            Scenario(lambda x: np.log(x).sum(), lambda x: 2 / x, [1e-30, 1e-30, 1e-30]),
            "f is called 339 times",
            4,
        )
    ],
    "error_for_more_steps": [
        Row(SINE.in_single().at(1.0), "f is called 257 times", 1e-05),
        Row(NOISY_AND_OFF, "f is called 475 times", 0.1),
    ],
    "jump_bisections": [
        Row(ramp(1.1).plus(1).at(1.0), "at 9 of 9 points", 1),
        Row(ramp(1.1).plus(1).at(1.0), "f is called 190 times", 140),
    ],
    "noise_margin": [
        Row(SINE.rounded(6).times(2).at(1.0), "allowed   a difference of 8.0e-05", 0.02)
    ],
    "higher_order_margin": [
        Row(
            Scenario(np.exp, lambda x: 2 * np.exp(x), 1.0, order=2, radius=0),
            "allowed   a difference of 4.2e-10",
            0.04,
        )
    ],
    "clear_ratio": [
        Row(kink(1).in_single().plus(1e-2).at(1.0), "at 6 of 7 points", 1),
        Row(FLAT.at(1.0), "at 9 points", 1000),
    ],
    "visible_slope_error": [
        Row(SINE.rounded(3).times(0).at(1.0), "wrong:", 0.006),
        Row(ramp(1.00001).at(1.0), "at 9 points", 60),
    ],
    "narrow_flat_width": [
        Row(SINE.rounded(3).times(0).at(1.0), "wrong:", 1e-06),
        Row(SINE.rounded(3).times(0).at(1.0), "at 1 of 2 points", 0.01),
    ],
    "agreement_errors": [
        Row(PRODUCT_OFF_BELOW_0, "at 6 of 9 points", 0),
        Row(WRONG_BRANCH, "f is called from 0.723", 300),
    ],
    "nearer_window_share": [
        Row(EXP.with_jumps(2e-6).times(1 + 1e-4).at(), "inconclusive:", 0),
        Row(SINE.rounded(6).times(0).at(1.0), "at 9 of 9 points", 1),
    ],
    "good_enough_error": [
        Row(SEVEN_FIXED, "f is called from 0.7199 to 1.383.", 1e-15),
        Row(
            Scenario(lambda x: x / 3, lambda x, v: v / 3 + 1e-14 * (v < 0), 1.0, is_product=True),
            "f is called 141 times",
            1e-06,
        ),
    ],
    "bend_share": [Row(wave(100).at(0.0), "the claim is called from -0.007711 to 0.008172.", 0.02)],
    "kink_share_of_error": [
        Row(NOISY_AND_OFF, "at 9 points", 0.01),
        Row(kink(1).at(1.0), "on a break", 1),
    ],
    "most_digits": [
        Row(Scenario("x^2", "2.00000000001*x"), "wrong:", 6),
        Row(Scenario("x^2", "2.000000000001*x"), "passed:", 15),
    ],
    "digit_slack": [Row(Scenario("x", "1.002", 1, rtol=0.01), "to 2 digits", 0.5)],
    "small_entry_ratio": [
        Row(
            Scenario(lambda x: x @ [1, 0.1], lambda x: [1, 1.01 * 0.1], [1.0, 1.0], radius=0),
            "wrong:",
            1,
        ),
        Row(
            Scenario(lambda x: x @ [1, 1e-3], lambda x: [1, 1.01 * 1e-3], [1.0, 1.0], radius=0),
            "passed:",
            1000,
        ),
    ],
    "value_per_slope": [
        Row(EXP.raised(100).times(1.01).at(1.0, radius=0), "wrong:", 1),
        Row(EXP.raised(1e4).times(1.01).at(1.0, radius=0), "passed:", 100),
    ],
    "least_output_share": [
        Row(EXP.plus(1).mapped(2, 1e-12), "off by the constant", 1e-10),
        Row(EXP.off_beyond(0, 1).mapped(2, 1e-9, radius=0), "constant factor of 2", 0.01),
    ],
    "sensitivity_step": [
        Row(FAST_WAVE_IN_SINGLE, "the claim is called from 0.7243 to 1.292.", 0.01)
    ],
    "input_roundings": [
        Row(SLIGHTLY_OFF_IN_SINGLE, "passed:", 0),
        Row(SLIGHTLY_OFF_IN_SINGLE, "the claim is off", 800),
    ],
    "one_sided_slack": [
        Row(Scenario("abs(x)", "sign(x) + 1.0000001*(x == 0)", 0), "passed:", 1e-08),
        Row(Scenario("abs(x)", "sign(x) + 1.0001*(x == 0)", 0), "wrong:", 0.0001),
    ],
    "most_traced_entries": [Row(SINE.summed(4, trace=True), "on a trace of the code", 3)],
    "traced_work": [Row(SINE.times(2).summed(4, trace=True), "at 9 of 9 points", 10)],
    "roughness_paths": [Row(SMOOTH_AND_OFF, "f is called 287 times", 1)],
    "longest_path": [
        Row(
            ramp(1.00001).with_jumps(1e-5).times(1 + 5e-3).plus(1e-6).at(1.0),
            "f is called 257 times",
            0.06,
        ),
        Row(SINE.raised(1e8).off_unevenly(2e-4).at(), "inconclusive:", 6),
    ],
    "path_degree": [Row(SMOOTH_AND_OFF, "wrong:", 2), Row(ROUGH_AND_OFF, "inconclusive:", 28)],
    "path_nodes": [
        Row(ROUGH_AND_OFF, "inconclusive:", 19),
        Row(SMOOTH_AND_OFF, "f is called 287 times", 290),
    ],
    "kink_roughness_ratios": [Row(kink(1.05).off_unevenly(4e-3).at(1.0), "wrong:", (0, 0))],
    "directions": [Row(DOUBLED_GRADIENT, "f is called 223 times", 1)],
    "directions_at_a_lone_point": [Row(SINE.pulled_back(4, fast=True), "f is called 37 times", 1)],
    "few_variables": [
        Row(SINE.summed(2), "progress is shown 23 times", 0),
        Row(SINE.summed(3, radius=0), "f is called 73 times", 20),
    ],
    "points_per_column": [Row(DOUBLED_GRADIENT, "at 9 of 9 points", 1)],
    "points_for_few_variables": [Row(SINE.times(-1).at(), "at 16 of 16 points", 1)],
    "points_to_confirm": [Row(SINE.raised(1e22).summed(3), "f is called 591 times", 1)],
    "columns_at_once": [
        Row(SINE.pulled_back(12, radius=0), "progress is shown 6 times", 5),
        Row(SINE.summed(60, radius=0), "progress is shown 7 times", 500),
    ],
    "most_columns": [Row(Scenario(np.sum, np.ones_like, np.ones(501), radius=0), "at 1 point.", 2)],
    "sampled_columns": [
        Row(Scenario(np.sum, np.ones_like, np.ones(5001), radius=0), "in 500 of 5,001 columns", 5)
    ],
    "most_entries": [Row(SINE.summed(3, radius=0), "at 1 point.", 2)],
    "most_follow_ups": [
        Row(EXP.off_unevenly(1e-3).summed(15, radius=0), "f is called 683 times", 1)
    ],
    "most_slight_follow_ups": [Row(EXP.off_unevenly(1e-5).summed(2), "f is called 309 times", 1)],
    "agreeing_digits": [
        Row(NOISY_AND_OFF, "f is called 475 times", 0),
        Row(EXP.off_beyond(1.1, 1e-3).at(1.0), "f is called 175 times", 13),
    ],
    "most_columns_for_slips": [
        Row(PRODUCT_WITHOUT_SIGNS, "there are errors in", 1),
        Row(SINE.times(2).summed(14), "stopped before", 120),
    ],
    "most_unconfirmed_columns": [Row(SINE.raised(1e22).summed(3), "f is called 591 times", 2)],
    "wanted_digits": [
        Row(IN_A_RANGE, "f is called 272 times", 1),
        Row(LOG.at(1e-30), "f is called 141 times", 12),
    ],
    "base_calls": [Row(IN_A_RANGE, "f is called 272 times", 24)],
    "calls_per_variable": [
        Row(EXP.with_jumps(2e-6).times(1 + 1e-4).at(), "inconclusive:", 1),
        Row(IN_A_RANGE, "f is called 272 times", 80),
    ],
    "negligible_excess": [Row(EXP.times(1 + 1e-5).summed(3), "constant factor", 0.0001)],
    "slight_excess": [
        Row(Scenario("x*257/256*1.0000001", lambda x: 257 / 256, 1), "passed:", 1e-08),
        Row(EXP.times(1 + 3e-7).at(1.0), "wrong:", 1e-06),
    ],
    "least_wrong_gap": [
        Row(EXP.times(1 + 1e-8).off_beyond(1.2, 1).at(1.0), "at 1 of 9 points", 5e-10),
        Row(
            EXP.times(1 + 1e-6).off_beyond(1.2, 1).at(1.0), "perhaps from a rounded constant", 5e-06
        ),
    ],
    "usual_solver_error": [Row(SMALL_TERM_DROPPED, "passed:", 1)],
    "smooth_excess": [
        Row(SLIGHTLY_OFF_IN_SINGLE, "passed:", 1e-05),
        Row(EXP.off_unevenly(3e-4).at(1.0), "inconclusive:", 0.001),
    ],
    "notable_excess": [
        Row(SLIGHTLY_OFF_IN_SINGLE, "passed:", 3e-05),
        Row(EXP.times(1.001).at(1.0, radius=0), "inconclusive:", 0.003),
    ],
    "smooth_wrong_excess": [
        Row(EXP.off_unevenly(5e-4).at(1.0), "inconclusive:", 0.0001),
        Row(SMOOTH_AND_OFF, "wrong:", 0.01),
    ],
    "most_usual_excess": [
        Row(ROUGH.off_unevenly(5e-4).at(1.0), "passed:", 0.00015),
        Row(ROUGH_AND_OFF, "inconclusive:", 0.015),
    ],
    "large_excess": [
        Row(EXP.off_beyond(1.2, 1e-3).at(1.0), "passed:", 0.0003),
        Row(ROUGH_WITH_AN_OUTLIER, "wrong:", 0.03),
    ],
    "most_single_excess": [
        Row(ROUGH.off_unevenly(2e-4).off_beyond(1.2, 2e-3).at(1.0), "passed:", 0.0006),
        Row(ROUGH.off_unevenly(2e-4).off_beyond(1.2, 0.02).at(1.0), "inconclusive:", 0.06),
    ],
    "gross_excess": [
        Row(ROUGH.off_unevenly(1e-3).off_beyond(1.2, 0.1).at(1.0), "inconclusive:", 0.03),
        Row(ROUGH.off_unevenly(2e-3).off_beyond(1.2, 1).at(1.0), "wrong:", 3),
    ],
    "least_points": [
        Row(EXP.times(1 + 1e-5).at(1.0), "wrong:", 10),
        Row(EXP.times(1.001).at(1.0, radius=0), "inconclusive:", 1),
    ],
    "better_points_share": [
        Row(PARABOLA.in_single().off_beyond(1.1, 1e-2).at(1.0), "inconclusive:", 0),
        Row(ROUGH_WITH_AN_OUTLIER, "wrong:", 1),
    ],
    "outlier_ratio": [
        Row(ROUGH.off_unevenly(2e-4).off_beyond(1.2, 0.02).at(1.0), "inconclusive:", 10),
        Row(ROUGH_WITH_AN_OUTLIER, "wrong:", 100_000),
    ],
    "excess_per_roughness": [
        Row(EXP.with_stairs(1e-5).off_unevenly(2e-3).at(1.0), "inconclusive:", 5),
        Row(EXP.with_stairs(1e-7).off_unevenly(2e-3).at(1.0), "wrong:", 50_000),
    ],
    "roughly_steady": [
        Row(
            ROUGH.times(1.005).off_unevenly(1e-4).at(1.0),
            "wrong:",
            Steadiness(spread=0.0005, most_error=0.003),
        ),
        Row(
            ROUGH.off_unevenly(5e-3).at(1.0), "inconclusive:", Steadiness(spread=5, most_error=0.3)
        ),
    ],
    "exactly_steady": [
        Row(EXP.times(1 + 1e-5).at(1.0), "wrong:", Steadiness(spread=1e-12, most_error=1e-12)),
        Row(SLIGHTLY_OFF_IN_SINGLE, "passed:", Steadiness(spread=0.05, most_error=0.3)),
    ],
    "steady_majority": [
        Row(
            EXP.off_beyond(1.1, 1e-5).off_beyond(0, 1e-5).off_beyond(0.9, 1e-5).at(1.0),
            "passed:",
            0.06,
        ),
        Row(EXP.times(1 + 1e-5).off_beyond(1.2, 1e-5).at(1.0), "wrong:", 1),
    ],
    "linear_variation": [
        Row(EXP.times(1 + 1e-5).at(1.0, radius=3e-4), "passed:", 1e-05),
        Row(EXP.times(1 + 1e-5).at(1.0, radius=0.02), "wrong:", 0.1),
    ],
    "least_digits": [
        Row(SINE.raised(1e13).at(1.0), "inconclusive:", 1),
        Row(SLIGHTLY_OFF_IN_SINGLE, "passed:", 6),
    ],
    "slip_margin": [
        Row(SINE.off_beyond(0.1, 1).at(range="0:1:1"), "constant factor of 2", 0),
        Row(EXP.in_single().off_unevenly(2e-3).summed(2, 1e-9), "loose solver", 200),
    ],
    "slip_slack": [
        Row(PRODUCT_OFF_BELOW_0, "constant factor of 0.9999", 0),
        Row(PARABOLA.times(1 + 1e-6).mapped(2, 1e-12), "constant factor of 1.0000", 1e-05),
    ],
    "rounded_constant_error": [
        Row(Scenario("x^2", "2*x*1.001"), "rounded constant", 3e-05),
        Row(Scenario("x^2", "2*x*1.01"), "factor of 1.01\n", 0.3),
    ],
    "named_factor_slack": [
        Row(Scenario("x^2", "2*x*3.14159"), "constant factor of pi", 1e-08),
        Row(Scenario("x^2", "2*x*3.1415"), "constant factor of 3.1415", 0.0001),
    ],
    "largest_denominator": [
        Row(Scenario("x^2", "2*x/7"), "constant factor of 1/7", 1),
        Row(Scenario("x^2", "2*x/17"), "constant factor of 0.0588", 120),
    ],
    "loose_solver_error": [Row(EXP.off_unevenly(0.02).at(1.0), "loose solver", 0.01)],
    "nearly_worst_share": [
        Row(LOG.times(2).at(1e-8), "worst     df/dx at 1e-08", 1),
        Row(SINE.times(2).off_beyond(1.1, 1).at(1.0), "worst     df/dx at 1.13333", 0.1),
    ],
    "most_searched_for_slips": [Row(SWAPPED_PAIRS, "and 2 more", 1)],
    "most_table_entries": [Row(PRODUCT_WITHOUT_SIGNS, "there are errors in", 1)],
    "columns_of_a_large_table": [
        Row(
            Scenario(
                lambda x: np.full(5001, x.sum()), lambda x: np.zeros((5001, 2)), [1, 2], radius=0
            ),
            "slip      the claim is 0, as if a term were dropped",
            1,
        )
    ],
    "items_in_a_sentence": [
        Row(Scenario(np.sum, lambda x: 1, np.ones(5)), "df/dx[2] and so on", 1)
    ],
    "names_in_a_list": [Row(SEVEN_FIXED, "and 1 more", 1)],
    "swaps_in_a_list": [Row(SWAPPED_PAIRS, "and 2 more", 1)],
    "most_numbers_shown": [
        Row(DOUBLED_GRADIENT, "worst     df/dx[2] at [1.1093,0.92228,0.793596,0.39958]", 1),
        Row(SINE.times(2).summed(14), "(14 numbers", 120),
    ],
    "long_point_characters": [
        Row(DOUBLED_GRADIENT, "worst     df/dx[2] at [1.1093,0.92228,0.793596,0.39958]", 5),
        Row(SINE.times(2).summed(8), "1, 0.9285714285714286", 500),
    ],
}


@cache
def usual_summary(scenario):
    return scenario.summary()


def test_every_threshold_has_a_row():
    assert list(ROWS) == [field.name for field in fields(THRESHOLDS)]


@pytest.mark.parametrize("name", ROWS)
def test_a_check_turns_on_the_threshold(name, monkeypatch):
    for row in ROWS[name]:
        assert row.words in usual_summary(row.scenario)
        with monkeypatch.context() as patch:
            patch.setitem(vars(THRESHOLDS), name, row.other_value)  # the record is frozen
            assert row.words not in row.scenario.summary()


def test_no_tuned_number_stands_in_a_function():
    of_arithmetic = {0, 1, 2, 10}
    found = set()
    for path in Path(thresholds.__file__).parent.rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        for function in (node for node in nodes if isinstance(node, ast.FunctionDef)):
            constants = [
                node.value for node in ast.walk(function) if isinstance(node, ast.Constant)
            ]
            found |= {(path.name, value) for value in constants if isinstance(value, int | float)}
    assert {(name, value) for name, value in found if value not in of_arithmetic} == set()
