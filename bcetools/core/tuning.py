"""The numbers that trade one kind of work for another. No value here can make a verdict wrong.

This module is not compiled, so a benchmark can vary them: see examples/benchmark/tune.py. Work is counted
as in `Limits`, in about seconds. The gap is between the best routes and the LP's value.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stage:
    """A heuristic pass of pricing."""

    arcs: int  # out of each customer, besides those of the known routes
    beam: int  # a label is dropped once this many outdo it
    labels: int  # dominance is coarsened to leave about so many at a customer


@dataclass(frozen=True)
class Pricing:
    stages: tuple[Stage, ...] = (Stage(6, 3, 70), Stage(8, 10, 400))
    first_coarseness: float = 15.0  # over a stage's labels: its first margin, as a share of the mean dual
    idle_passes: int = 4  # a type with no route in the LP is priced in one of so many
    few_routes: int = 10  # a pass that finds fewer gives way to the next stage
    cheap_work: float = 0.004  # of an exact pass, under which the heuristic ones are skipped
    # With cuts to withdraw, an exact pass may take the sum of these, up to `most_work`.
    least_budget: float = 0.3
    most_growth: float = 10.0  # times the last pass
    budget_share: float = 0.05  # of all work so far
    most_work: float = 8.0
    most_plain_work: float = 60.0  # with nothing to withdraw
    # Exact passes see duals that are lower by this share of the gap, and at most this share of the value.
    slack: float = 0.08
    most_slack: float = 0.001
    heuristic_slack: float = 0.5  # of that: so an exact pass seldom finds what the heuristic ones left
    # Bounds while an LP is unfinished.
    first_bound: float = 1.0  # work
    bound_share: float = 0.15  # of all work
    bound_budget: float = 0.3  # for one pass, of all work so far
    least_bound_gain: float = 0.1  # of the gap
    # What one pass returns.
    joins_each: int = 4  # at one customer
    routes: int = 60  # for each hundred customers
    visits_each: int = 15  # of one customer
    pool_routes: int = 150
    spare_columns: int = 400  # nonbasic ones that the simplex method keeps
    ng_size: int = 7
    grown_ng_size: int = 16
    longest_cycle: int = 8  # that the ng-sets grow to forbid
    # On short routes, a resource counts from the start if they use this much of it. Load then orders the
    # labels if the mean window is this share of the horizon.
    short_routes: int = 22  # stops
    binding_usage: float = 0.8
    loose_windows: float = 0.3
    # Otherwise it counts once the LP breaks it: at all while a pass is this cheap, or at this share of stops.
    side_work: float = 0.03
    side_excess: float = 0.12
    side_retry: float = 5.0  # if that proves too dear, it is tried again when all work has grown so
    # When both count, the other order is tried once a pass takes this long, and again when it has grown so.
    first_race: float = 0.03
    race_again: float = 6.0


@dataclass(frozen=True)
class Ascending:
    """Steps are shares of the mean dual. Long ones move fast, and short ones end nearer the optimum."""

    least_rows: int = 30  # under which the simplex method is as quick
    sweeps: int = 8  # over the columns, for each step
    spare_each: int = 5  # unused columns kept, for each customer
    most_rounds: int = 1000
    node_rounds: int = 40  # after which a node below the root is left to the simplex method
    count_boost: float = 4.0  # to the steps of rows that count vehicles with fixed costs
    # From the first guess.
    first_step: float = 0.2
    warm_step: float = 0.06  # at which that ends
    patience: int = 4  # rounds without a gain, after which the step is halved
    least_gain: float = 0.001
    stage: Stage = Stage(8, 2, 50)
    wide_stage: Stage = Stage(30, 2, 50)
    wide_every: int = 5
    # From the last solution.
    step: float = 0.12
    decay: float = 0.85
    last_step: float = 0.02
    steps: int = 8  # between passes
    extra_steps: int = 4  # times as many, while pricing finds little
    polishes: int = 4  # of the duals, before an exact pass
    few_routes: int = 10
    # It has settled when its value moves by less than these shares of the gap and of itself.
    tolerance: float = 0.03
    most_tolerance: float = 5e-4
    residual: float = 0.025  # and the weights miss the rows by no more than this
    negligible: float = 0.1  # share of the gap: a heuristic pass that promises no more gives way
    near: float = 0.25  # share of the gap by which the bound may stay under the value
    widest_gap: float = 0.02  # as a share of the value, that these two count with
    least_gap: float = 1e-4  # nearer to the cutoff, only the simplex method can tell
    pool_lowering: float = 0.3  # inspection is cheap, so it does with this share of the slack
    # In strong branching and dives.
    trial_step: float = 0.15
    trial_steps: int = 5
    trial_stage: Stage = Stage(6, 4, 100)
    # The simplex method confines the duals to a box around where the ascent left them.
    box: float = 0.02  # half its width, as a share of the mean dual
    box_growth: float = 1.15


@dataclass(frozen=True)
class Reducing:
    # An attempt may take a share of the work so far. The next waits until the gap has shrunk by a factor.
    elimination_share: float = 0.15
    elimination_passes: float = 24.0  # and the work of so many exact passes
    eliminate_again: float = 0.7
    enumeration_share: float = 0.5
    alone_share: float = 2.0  # with one vehicle, when enumeration finishes the search
    max_enumeration: float = 15.0  # work
    enumerate_again: float = 0.85
    first_shared: float = 0.2  # work, before which enumeration is not worth a worker
    proved_share: float = 0.6  # under a certificate a pool shrinks only to this or less, as that takes a step
    retry_growth: float = 2.5  # or until all work has grown by this one


@dataclass(frozen=True)
class Cutting:
    # Rank-1 cuts of one round, for each 150 customers, and on any one of them. Inspection affords more.
    round_cuts: int = 100
    round_cuts_each: int = 8
    round_memories_each: int = 24  # that remember one customer: these multiply its labels
    pool_cuts: int = 100
    pool_cuts_each: int = 8
    candidates: int = 3  # times as many are weighed
    memory_weight: float = 0.5  # the power of its memory's size by which a cut's violation is divided
    least_violation: float = 0.02
    least_weight: float = 0.002  # of a route, to count
    least_remembered: float = 0.01  # and to get a memory
    # Cuts get node memory on short routes, while an exact pass is quick. There are no more once it is slow.
    short_routes: float = 24.0  # stops
    quick_pricing: float = 0.025
    slow_pricing: float = 1.5
    # Shares of the gap.
    cheap_gain: float = 0.15  # on long routes, rank-1 cuts wait while other means close this much a round
    bound_gain: float = 0.3  # by which the value rises between exact passes
    min_gain: float = 0.03  # under which a round is weak
    min_pool_gain: float = 0.06
    max_weak_rounds: int = 2
    # At a wider gap, as a share of the value, branching comes first if the fixed costs of fractions of
    # vehicles make up this share of it.
    wide_gap: float = 0.015
    fixed_share: float = 0.3
    # Rounds of arc cuts end when this many of them together close less than this share of the gap.
    root_rounds: int = 10
    root_share: float = 0.01
    node_rounds: int = 1
    node_share: float = 0.05
    route_count_size: int = 500  # nodes, beyond which the route master spares itself all shortest times
    # Cuts over routes from rules and side constraints.
    least_rule_violation: float = 0.05
    idle_rule_cuts: int = 150  # that stay in the LP
    probed_weight: float = 0.03  # of a route, to be tried in the CP model
    probe_orders: int = 2  # in which routes are tried together
    root_probes: int = 25  # rounds
    node_probes: int = 2
    row_patience: int = 6  # solves for which a slack cut stays in the arc LP


@dataclass(frozen=True)
class Branching:
    # Candidates for strong branching. Dear nodes pay for more trials.
    quick_arcs: int = 6
    quick_cutsets: int = 2
    dear_arcs: int = 12
    dear_cutsets: int = 3
    finalists: int = 3  # whose children are priced, by so many passes
    priced_passes: int = 2
    # If the fixed costs of fractions of vehicles are this share of the gap, only so many counts are tried.
    fixed_share: float = 0.5
    counts: int = 4
    times: int = 6  # on the starts of customers whose times a rule ties
    pseudo_cost_memory: float = 0.5  # the weight of older estimates
    dive_share: float = 0.5  # of the gap; beyond the paper, a dive ends where the bound has used it up
    lent_work: float = 0.25  # after which a worker starts no further node
    revisit_nodes: int = 100  # at least, between solves of the root


@dataclass(frozen=True)
class Heuristics:
    # Somewhat under PyVRP's own values, which suit runs of minutes.
    neighbours: int = 40
    perturbation: int = 18
    # The annealing's temperature, as a share of the cost for each customer.
    first_heat: float = 0.8
    last_heat: float = 0.02
    # Local search's share of all work: at first and for a while after each improvement, and later.
    share: float = 0.18
    least_share: float = 0.06
    patience: float = 3.0  # work
    # Beyond this size or this gap a proof is remote, and routes matter more.
    large: int = 250
    wide_gap: float = 0.02
    large_share: float = 0.45
    short_run: int = 3  # iterations for each customer
    most_iterations: int = 30_000
    # Runs that start from the LP's solution.
    guided_share: float = 0.7  # of its work
    guided_run: float = 1.5  # iterations for each customer
    guided_heat: float = 0.2  # as a share of the usual
    dive_stops: float = 20.0  # on a route, up to which a dive comes first
    dive_share: float = 0.08  # of the fractional arcs, fixed at each level
    dive_passes: int = 2
    dive_end: float = 0.3  # fractional arcs for each customer
    # Set partitioning over the routes that have been met.
    near_best: float = 0.02  # how much dearer a solution may be, for its routes to be kept
    partition_share: float = 0.06  # of all work
    first_partition: float = 0.5  # work
    partition_routes: int = 1200
    partition_nodes: int = 50
    # With workers.
    first_shared: float = 0.1  # work, before which the solve needs no help
    shared_run: float = 0.15  # work of guided runs in one task, as a fork costs some hundredths
    worker_share: float = 3.0  # of guided runs, as a multiple of the usual share
    shared_partition: float = 0.25  # as a share of all work
    # Under rules, ruin and recreate takes the place of PyVRP.
    rebuilds: int = 8  # for each of its iterations
    ruined: float = 10.0  # customers, in the mean
    string: float = 10.0  # the most from one route
    rule_share: float = 1.5  # times the usual share of all work


@dataclass(frozen=True)
class Choosing:
    # The arc master is reviewed whenever its work has doubled.
    first_review: float = 0.04  # work, at 100 customers
    first_gap: float = 0.1  # that may remain by then
    progress: float = 0.6  # the share of the gap that may remain at each later review
    near: float = 0.03  # a gap at which it is likely to finish
    near_work: float = 0.3  # that it then gets, with ten customers on a route
    # Its later work, for each unit of the route master's.
    most_share: float = 1.0
    small_share: float = 0.2  # at least, up to this many customers
    small: int = 45
    large: int = 250  # customers, beyond which its first turn is one LP
    # With this many customers times customers on a route, pricing needs minutes for its first bound.
    dear_pricing: int = 28_000
    dear_work: float = 45.0
    hopeless: float = 0.06  # a gap at which it gets none, beyond that size


@dataclass(frozen=True)
class Fewest:
    # The search for the least cost gets turns of growing work, and the other two get multiples of them.
    first_turn: float = 0.3
    growth: float = 1.3
    longest_turn: float = 3.0
    reduction_share: float = 1.0
    patience: float = 2.5  # work in vain, from which that share falls
    least_share: float = 0.1
    count_share: float = 1.0
    restart: float = 5.0  # work, up to which it starts anew when the number of routes is proved
    # Runs of the local search that try to do with one route fewer.
    first_run: int = 300  # iterations
    longest_run: int = 10_000
    heat: float = 5.0  # as a share of the usual
    penalty: float = 50.0  # halfway through a run


@dataclass(frozen=True)
class Blaming:
    # The search for a minimal conflict gets this much work, plus a multiple of what the verdict took.
    work: float = 8.0
    share: float = 3.0
    first_trial: float = 0.2  # for one part of the problem, until a sweep leaves some undecided
    growth: float = 4.0
    rules_alone: float = 1.0  # for the customers in rules by themselves, when the heuristic has no routes
    rebuilds: int = 30  # for each customer, in search of any plan


@dataclass(frozen=True)
class Tuning:
    blaming: Blaming = Blaming()
    choosing: Choosing = Choosing()
    heuristics: Heuristics = Heuristics()
    pricing: Pricing = Pricing()
    ascent: Ascending = Ascending()
    reducing: Reducing = Reducing()
    cutting: Cutting = Cutting()
    branching: Branching = Branching()
    fewest: Fewest = Fewest()
