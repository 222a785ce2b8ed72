"""The levels and tuned constants that steer the fit's terms, intervals and reasons.

`benchmarks/thresholds.py` halves and doubles those that matter most.
"""

# Which terms and which model

# A term that is used without need widens the intervals, so it takes strong evidence.
USED_BELOW = 0.01
# With weaker evidence, the intervals cover the fits with and without the term.
UNDECIDED_BELOW = 0.05
# A transient's time is at most P over this, or the two could not be told apart.
SEPARATION = 4.0
# Persistence must be beyond reasonable doubt before D, P and S are quoted at all.
PERSISTENCE_LEVEL = 0.01
# The test of S has one side, and so agrees with the lower end of a 95% interval.
FAST_DIFFUSION_LEVEL = 0.025
# A sample of the cells settles a model's fate only well beyond the levels above.
RULED_OUT = 0.003
# With fewer cells a movie's own scatter is no guide, and the model's stands in.
FEWEST_CELLS_FOR_DRIFT = 8
# A smaller loss changes P by less than its interval in all but the largest experiments.
SMALLEST_LOSS_TO_WALLS = 0.1

# Absurd steps

# One movie in a hundred then loses a step that is real, even if their lengths have an exponential tail.
ABSURD_BELOW = 0.01
# More such steps are no accident. They may be how these cells move, so the user decides on them.
LARGEST_SHARE_OF_ABSURD_STEPS = 0.01

# Intervals

# Fifty resamples then lie beyond each end of a 95% interval.
RESAMPLES = 2000
# A bootstrap of fewer cells is too narrow, so experiments are simulated from the fit instead.
FEWEST_CELLS = 10
# Ten simulated experiments then lie beyond each limit, and a fit still takes only seconds.
SIMULATIONS = 400
# In place of 2.5%. With so few simulations, the share beyond a limit is itself uncertain by 0.7%.
SIMULATED_TAIL = 0.02
# A narrow log-normal distribution has a skewness of three times its relative spread.
SKEWNESS_PER_SPREAD = 3.0
# From this many cells on, the curve fit's limits come from resampling alone.
MANY_CELLS_FOR_THE_CURVE = 20
# The tail of a wider spread in P is more the log-normal's than the cells'.
WIDEST_SPREAD_OF_P = 1.0

# What counts as a misfit, and as resolved

# One good fit in a hundred is then called poor.
MISFIT_LEVEL = 0.01
# Many cells would reveal any miss, so a smaller share of the MSD does not count.
MISFIT_SIZE = 0.02
# A curve that misses the MSD by more than this does not describe it, whatever a test says.
LARGE_MISS = 0.2
# A curve that misses the MSD by this much is of another shape, and none of its numbers is quoted.
GROSS_MISS = 0.75
# Lost pairs are filled in as for a Gaussian process, which cells are not. So a miss counts only beyond this share of
# the MSD,
TOLERATED_MISS = 0.005
# plus this part of the share that was filled in.
TOLERATED_OF_FILLED_IN = 0.1
# An interval whose ends differ by more than this factor is not a measurement.
WIDEST_RATIO = 10.0
# Tracks that last so many persistence times are long enough to show P.
TRACK_IN_PS = 10
# One lag for each of D, P, S and the position error.
FEWEST_LAGS = 4

# Cells that differ in P

# The one-sided test at 1%.
Z_OF_UNLIKE_CELLS = 2.3
# A smaller spread of log P raises the mean D by less than 2%.
SMALLEST_SPREAD_OF_P = 0.2
# In frames. One cell's steps show nothing of a shorter P.
SHORTEST_P_OF_ONE_CELL = 0.5
# Products within a block are left out, and twelve blocks keep eleven twelfths of them.
BLOCKS_PER_TRACK = 12
# So many cells would reveal the faint likeness of neighbouring blocks, which are then skipped.
MANY_CELLS_FOR_THE_SPREAD = 150
# Two thirds of a track's blocks remain to be compared.
MOST_SKIPPED_BLOCKS = 4
# Each half of a track then has more steps than its fit has numbers.
FEWEST_STEPS_OF_A_CELL = 10

# Groups of cells that share a fit

# A group's P stays within this factor of the pooled one. Beyond it, P would name another motion.
FARTHEST_P = 10.0
# For the same reason, it stays this many times above the transient's time.
ABOVE_THE_TRANSIENT = 2.0
# Two cells have only three distinct resamples.
FEWEST_CELLS_OF_A_GROUP = 3

# One shape for a study

# A term that changes the curve or its numbers by a smaller share moves them less than the dishes of one day differ.
CHANGE_THAT_MATTERS = 0.05
# A shape may leave this share of the replicates without a usable P, so that one odd dish of a screen has no veto.
TOLERATED_SHARE_OF_REPLICATES = 0.1
# Cells differ, so the likelihood claims about twice the information that they hold, even where dishes agree.
LEAST_DISPERSION = 2.0
