"""Every number of the checker that is a judgement, with its reason.

The limits on an excess come from the solvers of benchmarks/solver_gradients.py. They are no proof.
Each field has a row in tests/check/test_thresholds.py, with a check whose outcome turns on it.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Steadiness:
    """How alike the claim's deviations from the slope must be, as shares of the usual one."""

    spread: float
    most_error: float
    """An estimate with a larger error cannot tell."""


@dataclass(frozen=True)
class Thresholds:
    # SET UP: the two sides

    most_points_in_a_batch: int = 400
    """A program starts once for each batch, and progress is shown between batches."""
    most_numbers_in_a_batch: int = 1 << 21
    """Keeps a batch of long points to 16 MB."""
    most_dense_entries: int = 1 << 22
    """A sparse claim up to 32 MB is made dense, which allows it every form."""
    short_number_zero_bits: int = 8
    """Only one result of float32 in 256 ends in so many zeros by chance."""
    code_roundings: float = 4
    """Right code rounds a few times on the way to a value."""
    least_weight: float = 0.5
    """In a random sum. With no weight below it, a slip in any one term shows."""
    most_product_rows: int = 100
    """Each row of a Jacobian costs a vector-Jacobian product at every point."""
    output_mixes: int = 3
    """Stand for more rows than that. A slip hardly cancels in all three."""
    trial_weights: tuple[float, float] = (0.3, 0.8)
    """Well away from 0 and 1, at which a backward pass that misuses its weights is right."""
    product_roundings: float = 1e3
    """A backward pass sums in another order for each set of weights, over many terms."""

    # SET UP: probes around a given point

    relative_radius: float = 0.3
    """Of each variable: far enough for a wrong branch, and short of a change of sign."""
    radius_at_zero: float = 0.6
    """Of --typical-x, for a variable that has no size of its own."""
    most_smooth_radii: float = 5
    """Probes go a little past where f keeps its shape, and so past a kink, but not far."""
    shells: tuple[tuple[float, float], ...] = ((0.35, 0.7), (0.7, 1), (0.1, 0.35), (0.01, 0.1))
    """Shares of the radius, with two probes in each. The first calibrates, so it is middling."""
    radius_for_steps: float = 0.2
    """Of --radius, this much is left for the steps from a probe."""
    enough_nearby_probes: int = 4
    """Half of them: at an edge of the domain, the other half lie outside."""
    narrowing_decades: tuple[int, ...] = (2, 4, 6, 8, 10, 12)
    """By which the radius shrinks in a narrow domain, until doubles leave no room for steps."""
    digits_of_a_move: int = 5
    """A probe keeps these beyond the digits that it shares with its start, so it can be typed."""
    most_typed_numbers: int = 100
    """Nobody types a longer point again, and rounding it would be slow."""
    shares_between_bounds: tuple[float, float] = (0.05, 0.95)
    """A probe that is put between narrow bounds keeps room for steps to both sides."""

    # SET UP: probes in a range, or anywhere

    even_probes: int = 11
    """A range without a count is cut in tenths."""
    uneven_probes: int = 8
    """Even spacing can land on just the points where a wrong claim is right."""
    parts_of_a_range: int = 10_000
    """Random probes lie on a grid this fine, so that they are short fractions."""
    random_probes: int = 16
    """One for each sign of each usual size."""
    usual_sizes: tuple[float, ...] = (1, 3, 0.3, 10, 0.1, 2, 30, 0.01)
    """The sizes that people's variables have, the most common first."""
    least_share_of_size: float = 0.3
    """The usual sizes are about three times apart, so the guesses leave no hole between them."""
    sizes_of_one_sign: int = 2
    """At the first sizes all variables share a sign, as many domains ask."""
    usual_batches: int = 2
    """Of guesses at the usual sizes: one with mixed signs, and one without."""
    batches_per_decade: float = 6
    """Later guesses widen so slowly that a narrow domain is not stepped over."""
    tiny_batch_period: int = 4
    """Every fourth batch is of tiny numbers: domains lie far out more often than close to 0."""
    most_guess_batches: int = 60
    """So the guesses reach 1e11, in under a thousand calls."""

    # SET UP: probes beside the breaks of a formula

    grid_points_per_decade: float = 4
    """Two changes of sign within one cell hide each other, unless a slope or a part shows them."""
    parts_of_a_cell: int = 16
    """An array of 15 points costs little more than one, and spares three rounds of bisection."""
    break_resolution: float = 1e-13
    """Relative. A narrower region holds only a few hundred doubles."""
    changes_per_border: int = 8
    """To each side of 1. That is four breaks of a staircase, even if rounding doubles each."""
    largest_border_with_slopes: int = 100
    """In operations. Longer borders are mostly nested, and their slopes would take long."""
    largest_slow_argument: int = 10_000
    """Beyond it, a function such as zeta may take a second for each point of the grid."""
    distance_from_a_break: float = 0.3
    """Of its size, or of the way to the next break: clear of both, even for steps in code."""
    beside_a_break: float = 1e-6
    """Relative. A ray from there is clear of rounding, and still meets a small region."""
    variables_of_every_sign: int = 4
    """That makes 16 rays, and few conditions join more variables."""
    most_rays: int = 64
    """Along single variables: enough to enter a small box in two or three."""
    most_region_probes: int = 512
    """For one variable: as many as the cases of a long table of rates or a spline."""
    most_sign_evaluations: int = 10_000_000
    """Points times operations: about a second. Only a formula of thousands comes near it."""
    curve_starts: int = 300
    """For the curve of an equation: enough that some arrive on each branch of a homework curve."""
    curve_start_decades: tuple[float, float] = (-1, 3)
    """Their distances from 0, and then from the points that have arrived."""
    curve_steps: int = 40
    """Newton's method gains about a decade in three steps while it is far from a conic."""
    curve_last_step: float = 1e-9
    """As a share of the point. With a longer last step it has not arrived."""
    curve_probes: tuple[int, int] = (16, 48)
    """The fewest, as without a curve, and the most, which is two for each of 24 branches."""

    # MEASURE: steps, in units of a variable's scale

    widest_step: float = 0.25
    """Wide steps see through noise, and this one keeps the sign of a variable."""
    step_ratio: float = 3.1
    """Between neighbouring steps. Not round, so that they keep out of step with rounding."""
    most_steps: int = 20
    """They reach down to 1e-10, below which a difference of doubles has few digits."""
    fast_steps: int = 11
    """As many as the 40 calls of --fast leave room for."""
    usual_level: int = 5
    """For quick estimates, if f shows no slope to calibrate on: steps from 1e-3 to 1e-4."""
    spare_steps: int = 7
    """A thorough estimate goes so far below the calibrated window, to get clear of a kink."""
    most_wider_steps: int = 40
    """Bounds the cost where a claim has narrowed the scale by more than 20 decades."""
    error_for_more_steps: float = 1e-3
    """A thorough estimate with fewer than three digits is worth the remaining steps."""
    jump_bisections: int = 14
    """After so many, what a clamped function rises by is far below a rounded one's jump."""

    # MEASURE: the slope and the error from the steps

    noise_margin: float = 2
    """Noise is seen in few values, and may be larger in the next."""
    higher_order_margin: float = 4
    """The same for orders above 1, whose errors come from fewer values still."""
    clear_ratio: float = 10
    """A slope, a kink or a bend is clear if it is so many times its error: it has a digit."""
    visible_slope_error: float = 0.6
    """A window with a relative error below this shows at least that f is not flat."""
    narrow_flat_width: float = 1e-4
    """A flat stretch that is narrower comes from rounding, even if the claim says 0."""
    agreement_errors: float = 3
    """Two slopes agree if they are within so many errors."""
    nearer_window_share: float = 0.5
    """A window takes the place of the most precise one only if it is much nearer the claim."""
    good_enough_error: float = 1e-11
    """A relative error that nobody needs to better, so a finer window is preferred."""
    bend_share: float = 0.2
    """f has lost its shape where a parabola misses so much of its change."""
    kink_share_of_error: float = 0.9
    """A point is on a kink if that, and not noise, makes nearly all of the error."""
    most_digits: int = 12
    """No more are reported, or asked of two formulas: constants are often typed with about 15."""
    digit_slack: float = 1e-6
    """A gap of just 0.1% has three digits, whichever way its logarithm rounds."""

    # MEASURE: what a gap is measured against

    small_entry_ratio: float = 10
    """An entry so many times below the largest is small. A solver errs as much in it."""
    value_per_slope: float = 10
    """Where all slopes vanish, f over this stands for them, as a solver's error goes with f."""
    least_output_share: float = 1e-6
    """An output far below the steepest may hold nothing but the error of a shared solver."""

    # MEASURE: code beside a formula

    sensitivity_step: float = 1e-4
    """Shows how the claim moves with x: above the rounding of float32, and below most bends."""
    input_roundings: float = 8
    """Right code rounds x and its constants a few times before a function magnifies that."""
    one_sided_slack: float = 1e-6
    """At a kink, a claim in float32 may be just outside the one-sided slopes."""

    # MEASURE: code with a trace

    most_traced_entries: int = 50_000
    """Each has an array of its own, and so many take about a second."""
    traced_work: int = 200_000
    """Operations, over all traces and proofs: a few seconds. Then no more probes are traced."""

    # MEASURE: roughness

    roughness_paths: int = 2
    """One path may miss every jump of a solver."""
    longest_path: float = 0.6
    """In units of scale: the width of the region around a given point."""
    path_degree: int = 18
    """Fits smooth code along such a path nearly to its rounding."""
    path_nodes: int = 29
    """Ten more than the fit needs, so that a jump leaves a residual."""
    kink_roughness_ratios: tuple[float, float] = (1e-3, 0.1)
    """A kink's residual in f, over its residual in the claim, is about the spacing of the nodes."""

    # MEASURE: which estimates to take

    directions: int = 2
    """At each point. Slips in several entries hardly cancel along both."""
    directions_at_a_lone_point: int = 3
    """There no other point helps, and three allow a majority."""
    few_variables: int = 2
    """Their columns cost no more than the directions."""
    points_per_column: int = 9
    """A suspect column is tried at so many: the given point and its probes."""
    points_for_few_variables: int = 18
    """Few columns are cheap enough for all the probes of a check without a point."""
    points_to_confirm: int = 3
    """A column that noise hides at so many points is hidden at the others too."""
    columns_at_once: int = 50
    """They fill about one batch, and a wrong claim is caught before the next."""
    most_columns: int = 5000
    """More would take over 30,000 calls."""
    sampled_columns: int = 500
    """Of more than that. The directions cover the rest."""
    most_entries: int = 2_000_000
    """Of a Jacobian with many outputs. Each takes memory until the verdict."""
    most_follow_ups: int = 12
    """A solver leaves an excess everywhere. If the worst are no slips, the rest are none."""
    most_slight_follow_ups: int = 3
    """The same up to a notable excess, which is seldom a slip."""
    agreeing_digits: int = 3
    """A quick estimate with so many shows no large excess, and needs no repeat."""
    most_columns_for_slips: int = 12
    """So few are all estimated after a fault is found, to name the slip."""
    most_unconfirmed_columns: int = 20
    """One makes the check inconclusive. More only fill the message."""
    wanted_digits: int = 8
    """Spare calls go to quick estimates with fewer, in which a term of 1e-7 would not show."""
    base_calls: int = 240
    """The manual promises 300 + 8n calls. This leaves 60 for the last thorough estimate."""
    calls_per_variable: int = 8
    """Six for its quick estimate, and two to spare."""

    # JUDGE: the excess, as a share of the size of the slope

    negligible_excess: float = 1e-10
    """Long sums of doubles are off by this much."""
    slight_excess: float = 1e-7
    """The least that a wrong constant is sought in: above the rounding of float32."""
    least_wrong_gap: float = 5e-8
    """In a wrong entry, a point with under half of that counts as right."""
    usual_solver_error: float = 1e-6
    """The tolerance at which solvers commonly run."""
    smooth_excess: float = 1e-4
    """Too much for code that is smooth or linear."""
    notable_excess: float = 3e-4
    """Most solvers at the usual tolerance stay below it."""
    smooth_wrong_excess: float = 1e-3
    """At most points and beyond roughness, this is a slip."""
    most_usual_excess: float = 1.5e-3
    """At most points, this does not pass, however rough the code."""
    large_excess: float = 3e-3
    """Even slowly converging solvers at the usual tolerance stay below it."""
    most_single_excess: float = 6e-3
    """At any one point, this does not pass."""
    gross_excess: float = 0.3
    """Even solvers at a tolerance of 1e-3 stay below it."""

    # JUDGE: evidence

    least_points: int = 3
    """Two points fit a pattern by chance."""
    better_points_share: float = 0.25
    """The quantile that stands for the better points. A wrong branch may cover most."""
    outlier_ratio: float = 1000
    """A solver's error varies less than this between points."""
    excess_per_roughness: float = 500
    """A solver's error in the slope is seldom more than this many times its roughness."""
    roughly_steady: Steadiness = Steadiness(spread=0.05, most_error=0.3)
    """A wrong factor seen through a solver's error. It must also be large, or beyond roughness."""
    exactly_steady: Steadiness = Steadiness(spread=1e-4, most_error=0.01)
    """No solver's error is so steady, so it needs no other evidence."""
    steady_majority: float = 0.6
    """Of the points that can tell. The others may lie near a kink or a jump."""
    linear_variation: float = 1e-3
    """A slope that varies less between points is that of a linear problem."""
    least_digits: int = 2
    """Fewer would pass a slip of several percent."""

    # JUDGE: naming the slip

    slip_margin: float = 2
    """A pattern is fitted to one estimate and tried on another, and both have their error."""
    slip_slack: float = 1e-9
    """The claim's arithmetic rounds too, and is unlike that of the pattern."""
    rounded_constant_error: float = 3e-3
    """3.14 for pi is off by 5e-4, and 0.333 for 1/3 by 1e-3."""
    named_factor_slack: float = 1e-6
    """A factor is called pi or 2/3 only if it has that many of their digits."""
    largest_denominator: int = 12
    """Forgotten exponents and counts are small."""
    loose_solver_error: float = 0.1
    """Up to this, a wrong verdict may be due to a solver at a tolerance of 1e-3."""
    nearly_worst_share: float = 0.99
    """Gaps this close count as equal, so the report shows the given point if it can."""
    most_searched_for_slips: int = 100
    """Entries for a swap, or variables for a region. Each is compared with all the data."""
    most_table_entries: int = 10_000
    """Bounds the memory of the table in which slips are sought."""
    columns_of_a_large_table: int = 20
    """Past that, a few wrong columns show a pattern as well as all would."""

    # JUDGE: the length of a message

    items_in_a_sentence: int = 3
    """Enough to show how a list goes on."""
    names_in_a_list: int = 6
    """They fill a line."""
    swaps_in_a_list: int = 4
    """Two pairs, which fill two lines."""
    most_numbers_shown: int = 12
    """A longer point is cut short: it would fill more than three lines."""
    long_point_characters: int = 50
    """From this length on, a point does not fit on the line of its entry."""


THRESHOLDS = Thresholds()
