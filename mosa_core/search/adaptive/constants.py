"""Every constant of the adaptive search.

"Derived" follows from the theory or from a limit on time or memory. "Tuned" was set by trial, on
the test problems and the development half of the simulation benchmark.
"""

TINY = 1e-300  # derived: keeps a divisor from being 0
UNKNOWN = 1e100  # derived: the variance of no knowledge, and the loss of a design that only fails

# Weights and budget
LEAST_ANCHORS, MOST_ANCHORS = 12, 50  # derived: the usual short list; a limit on time
WEIGHT_SAMPLES, SCENARIOS, MOST_VERTICES = 1500, 200, 24  # derived: limits on time
LLOYD_ROUNDS = 15  # tuned: of k-means, which places the anchors
MOST_POINTS, LARGEST_BATCH = 20_000, 50_000  # derived: limits on time and memory
MOST_PASSES, PASS_SHARE = 4, 1 / 3  # tuned: the schedule starts again if this share is left
SPARE_SAMPLES = 10  # tuned: in the least batch, beyond two for each variable

# Survey
SURVEY_SHARE = 0.04  # tuned: of the budget
REPLICATED_SHARE, LEAST_REPLICATED = 1 / 6, 6  # tuned: of its points, which are simulated twice
OVERHANG = 0.03  # tuned: the share of coordinates on each bound, where optima often lie
IRREGULAR_SIGNAL, IRREGULAR_NOISE = 0.3, 0.5  # tuned: misfit above both shares is irregular
CLOSER_LOOK, CLOSER_SHARE = 2000, 0.1  # tuned: at most 2000 / d^1.5 more points, and this share
ELITE_SHARE = 0.25  # tuned: of the points, whose mean is the first cloud's centre
FIRST_WIDTH, RESUMED_WIDTH = 0.25, 0.03  # tuned: of that cloud, and of one at an earlier result
START_WIDTHS, START_GAPS = (0.02, 0.15), (0.08, 0.4)  # tuned: bounds for further starts
WIDTH_A_SPACING, GAP_A_SPACING = 0.29, 2.0  # tuned: against the spacing of the survey's points
MOST_STARTS, BATCHES_A_START = 5, 600  # tuned: the batches are for a regular landscape
LIMIT_PRICE, FAILURE_PRICE = 10.0, 30.0  # tuned: of a broken limit, in spreads of the utility

# Sampling
WIDEST, NARROWEST = 0.3, 1e-15  # derived: the spread of the whole range; rounding
INTEGER_WIDTH = 0.4  # derived: in cells; a fifth of the samples reach a neighbour
CENTRE_SHARE = 0.06  # tuned: of independent samples, which replicate the designs
LARGEST_BLOCK = 16  # tuned: below it, a block is a simplex and its centre
RARE_SKEWNESS = 30.0  # tuned: squared; beyond it blocks are pairs, which meet more seeds
LEVEL_RATIO = 100.0  # tuned: so too if the blocks' variance in a limit is this many residuals'
TRIAL_SHARE = 0.15  # tuned: of the budget, in which seeds are shared whatever the evidence
LEAST_CORRELATION = 0.2  # tuned: sharing ends once the correlation is clearly below this
GROWTH, SHRINKING_GROWTH = 0.3, 0.08  # tuned: a batch, as a share of the cloud's samples
MATURE, MOST_ROUNDS, LEAST_BATCH = 6_000, 40, 8  # derived: limits on the time for fitting
FIRST_ROUNDS, BATCHES_A_CLOUD = 5, 15  # tuned: that a start gets; that a split needs

# Model
LEAST_SAMPLES = 6  # tuned: for a model
LEAST_WEIGHT = 0.02  # derived: a lighter sample is not worth its time
REACH_A_VARIABLE, REACH = 6.0, 24.0  # tuned: the sum of fourth powers at which weights fall
LEAST_SPREAD = 0.6  # tuned: samples of a tighter cloud would tie the model to one ripple
SPREAD_SLACK, SPREAD_POWER = 1.2, 4  # tuned: how the samples of a wider cloud lose weight
SINGLE_PRECISION = 3_000  # derived: so many samples gather only where noise dwarfs rounding
PRIOR_UPDATES, PRIOR_SCALES, EM_ROUNDS = 3, 9, 12  # tuned: of the empirical Bayes prior
SCALE_PRIOR, COMMON_PRIOR = 0.03, 0.05  # tuned: a scale's first count; of a curvature's error
SLOPE_PRIOR = 0.3  # tuned: a slope's least prior variance, in squared curvatures
NOISY_RATIO, NOISY_PRIOR = 4.0, 10.0  # tuned: a column so much noisier keeps 10/11 of its slopes
EVIDENCE = 3.0  # derived: standard scores for products and cubes; a chance of 1 in 400
LEAST_UNEXPLAINED = 0.03  # tuned: of the variance, which the products are taken to leave
GRADIENT_ROUNDS, GRADIENT_TOLERANCE = 25, 0.03  # tuned: of the conjugate gradients
BLOCK_EVIDENCE, LARGEST_RATIO = 2.0, 1e6  # derived: standard scores; rounding
REFITS, RATIO_TOLERANCE = 3, 0.5  # tuned: until the log of a block's variance changes less
FIRST_PAIRS, PAIR_MEMORY, DRIFT = 4.0, 0.8, 1.3  # tuned: how fast noise and offset are forgotten
RUGGED = 1.5  # tuned: the misfit, in standard deviations of the noise, of a rugged landscape

# Temperature
FALSE_ALARMS, SHARED_EVIDENCE = 0.1, 2.5  # tuned: of lack of fit in one variable, and in many
FIRST_HEAT, HOTTEST = 2.5, 6.0  # tuned
COLD, COLDEST = 0.7, 0.25  # tuned: the least heat for misfit in general, and for a variable's own
COOLING, WARMING = 0.6, 1.12  # tuned: of the heat, in a round with and without misfit
SKEWED_HEAT, CLIFF_HEAT = 1.0, 0.25  # tuned: the most under skewed misses; the heat at a cliff
SHARED_HEAT, SHARED_RATIO = 1.0, 0.5  # tuned: over sqrt(d), once blocks have this variance ratio
KURTOSIS_POWER = 0.2  # tuned: sparse differences need a wider cloud
NARROW_WIDTH, NARROW_HEAT = 1.3, 4.0  # tuned: below 1.3 / sqrt(n), the heat is up to 4 times
COUNT_POWER = -1 / 3  # derived: balances a cube's bias against a slope's variance
LEAST_TEMPERATURE, SETTLED = 2e-4, 1e-7  # derived: losses that matter to no decision
UNSETTLED, FAR = 1e-4, 4.0  # tuned: the gain of checking; derived: standard scores beyond doubt
GAINS_AHEAD, MOST_GAIN = 3.0, 10.0  # tuned: in last steps; in standard deviations
RESHAPE_POWER = -0.6  # tuned: -1 would reach the Boltzmann distribution in one round
SHRINKAGE, EXPANSION = 0.35, 1.6  # tuned: the most that a variance changes in one round
BOUND_CURVATURE, LIMIT_CURVATURE = 1.6, 0.5  # tuned: what a slope against either counts as

# Steps
WARINESS = 2.0  # tuned: standard errors added to each curvature
SHARED_DAMPING = 3.0  # tuned: the least curvature under shared seeds, in standard errors
PRIOR_SPREAD = 0.3  # derived: of an optimum that could be anywhere in the range
STICKINESS = 3.0  # tuned: about one standard error of a slope at the edge of the samples
LONGEST_STEP = 2.0  # tuned: in widths
ACTIVE_SET_ROUNDS, STEP_LENGTHS = 8, (1, 0.3, 0.05, 0)  # tuned: of a step within bounds
BISECTIONS, DEAREST_LIMIT = 12, 3.0  # tuned: for a multiplier; its most, in natural units
PRICE_GAP = 0.002  # tuned: the bisection reaches a multiplier of 1 / 0.002 natural units
CAUTIONS = (1, 0.3, 2.5)  # tuned: margins inside a limit; the usual, a bolder and a safer one
LISTED_DESIGNS, MODEL_MARGIN = 6, 12.0  # tuned: that share the reserve; variances of the model
BAND_SHARE, FAILURE_MARGIN = 0.8, 0.03  # tuned: the widest margins in a band, and for failures
SPLIT_BASE, SPLIT_SLOPE = 2.0, 1.5  # tuned: one model spans 2 + 1.5 sqrt(d) widths

# Outliers and polishing
SUSPECT_HEAT, BINS, CURVE_LENGTH = 3.0, 48, 0.1  # tuned: a colder cloud may have a curve
AMPLITUDES = (1 / 16, 1 / 4, 1, 4, 16, 64, 256, 1024)  # tuned: of a curve, against a bin's variance
REPLAYS = 2  # derived: a rare event seldom repeats twice
LEAST_MISSING = 10  # derived: so many expected events are all absent once in 20,000 times
THRESHOLD_MARGIN = 0.25  # tuned: of the distance to a threshold, which stays on its safe side
OUTLIER, LEAST_OUTLIERS = 12.0, 3  # tuned: median absolute misses; outliers that mark a threshold

# Races
RACE_ROUNDS, FIRST_REPLICATIONS = 5, (4, 16)  # tuned: the second is for each family
CLEAR, CLOSE = 2.5, 2.0  # derived: standard errors that end a contest; that keep a rival
TAKEOVER, LEADER_SHARE, LEAST_CONTENTION = 1.0, 0.7, 0.15  # tuned: errors; of the replications
NOISE_FREEDOM, VAGUE = 8.0, 1e4  # tuned: the weight of the clouds' noise; derived: rounding
FAILURE_DOUBT = 0.05  # tuned: a variance; a quadratic is a poor guide to a share of failures
LARGEST_CORRELATION = 0.995  # tuned: of rivals on one seed
LAST_RACE, LAST_RACE_SHARE = 48, 0.01  # tuned: its replications
LATE_GAIN, RUGGED_GAIN = 0.3, 0.1  # tuned: the share of its promise that a late cloud keeps
BATCHES_TO_SCOUT, BATCHES_TO_START = (10, 100), 20  # tuned: the least budgets; late and early
SCOUT_REACHES, LEAST_PULL, LEAST_ROOM = (0.5, 1.0), 0.25, 0.05  # tuned

# Searches along a variable, and among labels
LINES_SHARE, PROBE_SHARE, LABELS_SHARE = 0.2, 0.3, 0.1  # tuned: of what is left
PROBES, LINE_POINTS, LEAST_FOR_A_LINE = (8, 120), 110, 20  # tuned: for each variable
LINES_MOST_SHARE, LINES_BUDGETS = 0.6, (27, 80, 400)  # tuned: needed if rugged, plain or shared
VALLEY_EVIDENCE, RIPPLED = 3.5, 0.3  # tuned: standard scores; of variables that speak for all
LEAST_TURNS = 4  # tuned: a residual curve that changes sign more often shows ripples
RELATIVE_NOISE, LINE_SKEWNESS = 0.15, 10.0  # tuned: of a line's height; squared, the most
LINE_GRID, LINE_ROUNDS, POINTS_A_ROUND = 801, 4, 14  # tuned
FIRST_SHARE, FIRST_POINTS, NOISE_SLACK = 0.7, 64, 1.2  # tuned: its first round; of a variance
LENGTHS = (0.004, 0.008, 0.013, 0.02, 0.03, 0.05, 0.08, 0.15, 0.3)  # tuned: of the kernel
KERNELS = ((1, 1e-7), (6, 1e-7), (1, 1e-3), (1, 0.05))  # tuned: its amplitudes and nuggets
EXPLORATION, LINE_CAUTION = 1.5, 0.3  # tuned: in standard errors
VALLEY_RISE, VALLEY_DEPTH, VALLEY_LENGTH = 0.3, 0.02, 0.4  # tuned: of noise, amplitude and length
RIDGE, NARROWED = 0.5, 0.25  # tuned: in standard errors; of a width
BATCHES_FOR_BOTH = 60  # tuned: to keep a rugged cloud beside the one that a line search starts
LABEL_ROUNDS, BACKFITS, LABEL_MEMORY = 6, 8, 0.7  # tuned: labels interact, so old rounds fade
DARING, RIVAL_DARING, RIVAL_DRAWS, MOST_RIVALS = 1.5, 4.0, 8, 4  # tuned: Thompson sampling
MOSTLY_LABELS, LABEL_PRIOR = 3, 0.1  # tuned: times the share; replications that shrink an effect
LABEL_WIDTH = 0.1  # tuned: the least of a new cloud

# Final selection
REHEARSALS, SPARE_SHARES = 200, (0, 0.03, 0.08, 0.15, 0.3)  # tuned: that may go to confirmation
BREACH, EMPTY = 0.05, 1.0  # tuned: the loss of a broken limit, and of nothing feasible
BAND_CAUTION = 1.6  # tuned: noise in a band is overstated, or few rehearsals would miss it
MODEL_CORRELATION, SEARCH_WORTH = 0.7, 0.7  # tuned: of its errors; of a cloud's promise
