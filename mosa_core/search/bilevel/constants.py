"""Every constant of the bilevel search.

"Paper" is from Zhang, Chen, Zheng and Chen (2016), and only JUMP_EXPONENT is. "Derived" follows
from the theory, from rounding or from a limit on time or memory. "Tuned" was chosen while the
search was developed on the built-in problems and those of the benchmark. A length is a share of a
variable's range, and n is the number of the follower's variables.

Compiled functions import these by name, so that their cache notices a change.
"""

# Budget
EVALUATIONS_A_VARIABLE, LARGEST_USUAL_BUDGET = 100_000, 4_000_000  # tuned: the default budget
LARGEST_BATCH = 20_000  # derived: a limit on memory
ROUND_SHARE = 1 / 200  # tuned: of the budget, for one round
FEWEST_DESIGNS, MOST_DESIGNS = 4, 128  # tuned: in a round
FIRST_COST_EACH, FIRST_COST_BASE = 20.0, 25  # tuned: a design's evaluations are guessed as a n + b
COST_SMOOTHING = 0.3  # tuned: the weight of the last round in that guess
# Tuned: the last share of the budget verifies the members; the second once an answer was refuted.
CLOSING_SHARE, LONG_CLOSING_SHARE = 0.08, 0.25
DESIGNS_A_RECHECK = 2  # tuned: a round verifies up to one member again for so many designs

# Initial sample, and ranges that are left out
SAMPLED_CHOICES, SAMPLED_ANSWERS = 4, 8  # tuned: of the leader's; random answers to each
NOISE_TOLERANCE = 1e-9  # derived: rounding can depend on where in a batch a design stands
RANGE_SLACK = 1e-4  # tuned: of a span, or an end just past a round number would gain a whole step

# Precision
TINY, HUGE = 1e-300, 1e100  # derived: keep quotients and products finite
RELATIVE_ROUNDING = 2e-15  # derived: about ten units in a value's last place
LEADER_RESOLUTION, FOLLOWER_RESOLUTION = 3e-4, 1e-6  # tuned: shorter moves are lost in the errors

# Elite
LEAST_MEMBERS = 24  # tuned: while the front is smaller, the next best stay as parents
FULL_SIZE_AT, GROWTH_POWER = 0.7, 2  # tuned: of the budget; a small elite converges sooner
LEAST_TRADE_OFF = 1e-3  # tuned: a gain counts only above this share of its cost in the others
FLAT = 5e-4  # tuned: of an objective's size and range; if it varies less, it is not compared
LEAST_SPAN = 1e-6  # tuned: of the same; a floor on the scale of an objective
NO_ANSWER = 1e12  # derived: a design that leaves the follower nothing feasible ranks last

# Annealing step
JUMP_EXPONENT = 3  # paper: m in sign(U) T (|U|^-m - 1)
LEAST_DRAW = 1e-9  # derived: keeps |U|^-m finite

# The leader's proposals
MOVE_SHARES = (0.4, 0.15, 0.2, 0.1, 0.15)  # tuned: jump, line, difference, crossover, repeat
END_SHARE = 0.15  # tuned: of the parents, which are the best in one objective
NEIGHBOURHOODS = (3, 8)  # tuned: partners are among so many nearest members, or among all
LINE_FACTORS = (-1, -0.5, 0.5, 0.5, 0.3, 2)  # tuned: of the way to a partner
DIFFERENCE_FACTORS = (0.1, 1)  # tuned: the least and the most of two partners' difference
PLAIN_CROSSOVER_SHARE = 0.5  # tuned: the others take the leader's variables and guess the answer
GOOD_STEPS_KEPT = 60  # tuned: the latest that led into the elite, to be repeated
REPEAT_FACTORS = (0.5, 1, 1, 2)  # tuned: of such a step
BLEND_SHARE, BLEND_SD = 0.5, 0.5  # tuned: repeats that add a second step; its normal factor
LEADER_HOTTEST, LEADER_COLDEST = 3e-2, 1e-6  # tuned: each jump draws a temperature between them
# Tuned: the hot share of that range that is used at first; that of the budget by which all is.
FIRST_COOLING, COOLED_AT = 0.4, 0.5
LEAST_JUMP_ODDS = 0.03  # tuned: added to each variable's freedom
SEVERAL_SHARE = 0.25  # tuned: of the jumps, which move more variables than one
LEAST_EXTRA_CHANCE, EXTRA_VARIABLES = 0.3, 2  # tuned: each joins by its odds; the fewest on average
PREDICTED_SHARE = 0.6  # tuned: of the jumps, whose answer is guessed from the reactions
LEAST_JUMP_LEARNT, FREEDOM_SMOOTHING = 1e-4, 0.2  # tuned: a length; the weight of the last jump

# A round
SCREENED = 8  # tuned: guesses that the leader's model sees, for each that the follower answers
UNSCREENED_SHARE = 0.3  # tuned: of those answered, since a wrong guess can mislead the screening
FRESH_SHARE, FRESH_DECAY_POWER = 0.03, 2  # tuned: random choices at first; of the budget left
UNKNOWN_REACH = 0.05  # tuned: how far an answer is taken to be from the best, without a parent

# Repair of the leader's constraints
REPAIR_STEPS_KEPT = 300  # derived: a limit on time
LEAST_CHANGE = 1e-9  # derived: a smaller change in a constraint may be rounding
OVERSHOOT = 1.01  # tuned: of the step that would just reach the limit
NEARBY = 0.05  # tuned: a length; remembered steps within it are about equally good
REPAIR_JITTER = (1, 2)  # tuned: a random factor on their errors, so that the choice varies
LEAST_REPAIR_GAIN = 2  # tuned: the factor by which a violation must fall to get another try
DESIGNS_A_REPAIR = 2  # tuned: a round passes on up to one repair for so many designs

# Polishing the leader's front
POLISH_FROM, POLISH_SHARE = 0.15, 0.3  # tuned: of the budget; of what is spent after that
LEAST_TO_POLISH, DESIGNS_A_POLISH = 8, 16  # tuned: members; it takes one for so many designs
POLISH_ITERATIONS, POLISH_REACH, POLISH_MISFIT = 6, 0.02, 0.3  # tuned: as in the trust region
GUESS_ACCURACY = 10  # tuned: a guessed answer is taken to miss by the move over this
IGNORED_REFERENCE = 1e3  # derived: spans of the front; so poor a reference is never the worst
LEAST_END_MOVE, RETRIED_SHARE = 1e-5, 0.15  # tuned: of a span; an end that moved less gets this

# Sub-swarms
FEWEST_STEPS, MOST_STEPS, FEWEST_PARTICLES = 3, 16, 2  # tuned: steps are the evaluations' root
SWARM_HOTTEST, SWARM_COLDEST = 0.02, 0.001  # tuned: at the first step and the last
ENERGY_SCALE = 10  # tuned: a rise dE passes with the chance exp(-ENERGY_SCALE dE / T)
TOGETHER_SHARE = 0.25  # tuned: of the particles, which move several variables at once
CORRECTION_SHARE = 0.3  # tuned: of the particles, which repeat a move that refuted an answer
WHOLE_CORRECTION_SHARE = 0.3  # tuned: of those; the others repeat it in one variable
INFEASIBLE = 1e6  # derived: more than any merit that matters

# Verification
LEAST_GAIN, LEAST_DISTANCE = 1e-6, 3e-4  # tuned: of an objective's scale, and a length, to refute
MOST_LOSS = 1e-10  # derived: rounding; what a refuting answer may lose in another objective
WIDEST_TRUST, NARROWEST_TRUST = 0.05, 0.002  # tuned: an answer so near a verified one is trusted
TRUST_GROWTH, TRUST_CUT = 1.1, 2  # tuned: after a pass; it divides the distance of a refuted one
FORGET_RADII = 2  # tuned: so near a refuted member, verified answers are forgotten
FIRST_EFFORT, MOST_EFFORT = 2.0, 8.0  # tuned: multiples of the setting `verification`
EFFORT_GROWTH, EFFORT_DECAY = 2, 0.85  # tuned: after a refutation, and after a pass
VERIFIED_KEPT = 1000  # derived: a limit on time
CORRECTIONS_KEPT = 4  # tuned: for each variable, of those that moved it most
# Tuned: members are ordered by the nearest verified answer, plus the mean of so many over this.
SUPPORTING, SUPPORT_DIVISOR = 3, 10

# Choosing between the trust region and the bundle
CHECKED_FIRST, CHECKED_SHARE = 6, 0.2  # tuned: rounds in which a bundle checks a converged answer
CHECK_REACH = 0.01  # tuned: that bundle's first radius
ENOUGH_STALLS = 3  # tuned: from then on, only bundles are used
STALL_ALLOWANCE = 0.1  # tuned: stalls that do not count, for each answer that converges

# Trust region. Lengths marked * are multiples of the party's resolution.
MOST_ITERATIONS, COARSE_ITERATIONS = 16, 3  # tuned: in all, and before an answer may pause
FIRST_RADIUS, LEAST_FIRST_RADIUS = 4, 0.01  # tuned: a multiple of the reach; a length
RADIUS_GROWTH = 3  # tuned: a multiple of a good step
STRETCHES = (1.0, 2.0, 0.3)  # tuned: of a step; a parabola through a kink falls half short
FAILED_STEP_SHRINK = 2  # tuned: it divides the shortest of those, when none gains
WIDEST_STENCIL = 0.1  # tuned
FINE_STENCIL, FINAL_STENCIL = 30, 10.0  # tuned*: the widest that shows convergence; the one used
SPANNING_SHRINK, MOST_STENCIL_SHRINK = 2, 10  # tuned: divide the step and the width, after a miss
STEP_TOLERANCE = 0.3  # tuned*: a shorter step has converged
STUCK_RADIUS, LEAST_RADIUS = STEP_TOLERANCE / 10, 1e-3  # tuned*: it ends; even if infeasible
MOST_MISFIT, COARSE_MISFIT = 1e-3, 0.1  # tuned: of the curvature; beyond it, pairs are measured
EXACT_GAIN = 0.02  # tuned: the relative error in a step's gain within which the model was right
INTERIOR = 0.99  # tuned: of the radius; a shorter step was not held back by it
LIMIT_MARGIN = 100  # tuned: squared resolutions by which a step aims inside a constraint
TIE_BREAK = 1e-5  # tuned: each objective's weight, so that one improves where another cannot
PENALTY_FACTOR = 2  # derived: an exact penalty must exceed the multiplier
LEAST_PENALTY = 1e-3  # tuned: of the objectives' slope over the constraint's
SQP_ITERATIONS, SQP_TOLERANCE = 8, 1e-9  # tuned: on the models, for one step
ELASTIC_PENALTY = 1e4  # tuned: of breaking a constraint that no step can meet
LEAST_MULTIPLIER_SUM = 0.1  # tuned: a floor on what the multipliers are divided by

# Bundle
PLANES_EACH, PLANES_BASE = 2, 4  # tuned: it keeps a n + b planes
BUNDLE_ITERATIONS_EACH, BUNDLE_ITERATIONS_BASE = 20, 40  # tuned: and takes at most a n + b steps
DIFFERENCE, ASIDE = 2e-9, 2e-7  # tuned: lengths; steps end on kinks, so slopes are taken aside
BUNDLE_TOLERANCE = 2e-6  # tuned: a shorter step has converged
INFEASIBLE_IDLE_STEPS = 5  # tuned: so many such steps end the search of an infeasible answer
LEAST_BUNDLE_RADIUS, MOST_FIRST_BUNDLE_RADIUS, MOST_BUNDLE_RADIUS = 3e-4, 0.3, 10  # tuned
SURE_RADIUS, UNSURE_GROWTH = 0.01, 10  # tuned: below it, a step may be short only for its radius
GOOD_GAIN = 0.7  # tuned: of the gain that the planes predict
GOOD_GROWTH, NULL_SHRINK, FAILURE_SHRINK = 3, 0.85, 0.3  # tuned: of the radius, after such steps
LOCALITY = 0.5  # tuned: a plane is lowered by this times its slope and its distance squared
BUNDLE_MARGIN = 1e-8  # tuned: the length by which a step aims inside a constraint
BUNDLE_TIE_BREAK, BUNDLE_ELASTIC_PENALTY = 1e-3, 1e3  # tuned: as in the trust region
LEAST_UNIT = 1e-100  # derived: keeps the penalties finite
LOWEST_LIMIT = -1e6  # derived: keeps the quadratic program well scaled

# Quadratic programs
EPIGRAPH_CURVATURE = 0.1  # tuned: of the largest objective; the method needs some in each unknown
LEAST_CURVATURE = 1e-8  # derived: keeps the Hessian positive definite
QP_TOLERANCE = 1e-13  # derived: rounding; a smaller violation is none
LEAST_INDEPENDENCE = 1e-24  # derived: rounding, squared; with less, a row depends on the others
QP_STEPS_A_ROW = 4  # derived: a limit on time, against cycling
