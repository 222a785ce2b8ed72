"""The levels and tuned constants that steer the anisotropy test. Times count frames.

`benchmarks/thresholds.py` halves and doubles those that matter most.
"""

# Verdicts

# A finding needs this many times the half-width of the 95% interval, which is about the 99% interval.
MARGIN = 1.3
# Three checks are made at once, so each fails only beyond its 99% interval.
SELF_CHECK_LEVEL = 0.99
# "Alike" excludes a ratio of two to one, at which the difference is a third of the sum.
LARGEST_ALIKE = 1 / 3
# Jumps that hold a smaller share of the squared steps cannot move the fit of P by much.
SHARE_THAT_SPOILS_THE_FIT = 0.05

# The axis

# Angle error that leaves less of the difference between the directions would have to be undone more than threefold.
WEAKEST_ATTENUATION = 0.3
# Per frame. At this k, the difference between the directions falls to 1/e within one frame.
FASTEST_TURNING = 0.25
# Travel that favours one direction by a smaller share says nothing of which axis the cells follow.
TELLING_ALIGNMENT = 0.25
# Dividing by a weaker alignment would only multiply noise.
LEAST_ALIGNMENT = 0.05
# A sideways step that is tied to the turn is shrunk by a further 1.5 k; see docs/derivations.md.
COUPLED_SHRINKING = 1.5
# The logarithm of the axis's memory is fitted while that memory is known to a fifth,
ERRORS_OF_A_MEMORY = 5
# and has kept this share of its first value.
FAINTEST_MEMORY = 0.1
# The lags of that fit are nearly dependent, so this share of each one's variance counts as its own.
INDEPENDENT_SHARE_OF_TURNING = 0.02
# A second rate of turning, or a mirrored angle, must show at this many standard errors.
CLEAR_ERRORS = 3
# A later rate that differs by less changes the correction for turning by only a few percent.
SMALLEST_CHANGE_OF_TURNING = 0.1
# In radians. An angle that was computed from a step, and rounded to a tenth of a degree, lies this close to it.
SAME_ANGLE = 0.002
# A mirror image that gains less in the mean of cos 2θ follows the motion no better.
SMALLEST_GAIN_OF_A_MIRROR = 0.05

# The motions that are fitted

# Three persistent motions this far apart span a sixfold range of P, and can still be told apart.
SPACING_OF_TIMES = 2.5
# A persistent motion that is forgotten faster looks like diffusion.
SHORTEST_P = 1.5
# Wobble can be told from a persistent motion only if that lasts this many times longer.
SEPARATION_FROM_WOBBLE = 1.5
# The memory of the wobble that is kept out of the persistent motion: the default of --wobble.
USUAL_MEMORY = 2.0
# Motion that is smooth over a few frames shows at one of these times.
SMOOTH_TIMES = (1.0, 2.0)
# A shorter memory is jitter, which every fit allows for.
SHORTEST_MEMORY = 0.5
# Jitter, diffusion, three persistent motions and wobble are six terms.
FEWEST_LAGS_OF_THE_TEST = 7
# Even where P is short, the fit has three lags for each of its six terms.
USUAL_LAGS = 18
# Longer lags add cost, and say nothing of the short-time motion.
MOST_LAGS = 64
# A lag is used while it has this share of the pairs that the first has.
FEWEST_PAIRS = 0.25
# No frequency is trusted to be quieter than this share of a step's variance.
NOISE_FLOOR = 1e-3

# Changes of shape

# One end of a cell can do more than its share of a change in size, so the centroid gets twice the usual variance.
SHAPE_MARGIN = 2.0
# Changes in size that could imitate less than this share of the motion lend it no memory, as with a rod that grows.
# The centroid would have to move four times as far as they suggest.
NEGLIGIBLE_SHARE = 1 / 16
