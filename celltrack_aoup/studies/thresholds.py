"""The tuned constants that steer a comparison's tests and findings."""

# Tests

# With fewer degrees of freedom, a chance difference between two dishes would undo all their cells.
LEAST_FREEDOM_OF_A_VERDICT = 3
# With one degree of freedom, an effect must be 12.7 standard errors to count; with two, 4.3. So a variance that rests
# on one is not used where there is a choice: neither that within days, nor that of a condition's two repeats.
LEAST_FREEDOM = 2
# Three days per condition cannot show that all conditions scatter alike. A prior of at most this weight still allows
# their standard deviations to differ by a third.
MOST_PRIOR_FREEDOM = 6.0
# Fewer variances have no spread that could be told from chance.
FEWEST_VARIANCES = 3

# Unlike designs

# Frame intervals count as alike within this factor.
ALIKE_INTERVALS = 1.1
# And the durations of tracks within this one, since they matter less.
ALIKE_DURATIONS = 1.5
# That lets 4 and 6 min meet at 12. Slower frames would seldom resolve P.
MOST_THINNING_OF_THE_SLOWEST = 3
# The curve fit uses lags up to eight frames where tracks allow.
FEWEST_FRAMES = 8
# A few movies depart from the model by chance. From this share on, the design may matter.
SHARE_THAT_DEPARTS = 0.25

# What else could explain a finding

# Where an artefact would give this share of an effect, what is left is not what was tested.
MOST_OF_IT = 0.5
# The faster motions of one fit can pass for another fit's walk only if they carry this share of its long-time
# diffusion.
SUBSTANTIAL = 0.25
# In shares of the squared steps. It shifts a ratio of D by as much, which is about the scatter between good dishes.
UNEQUAL_LOSS = 0.05
# A fault in less than this share of a condition's movies is outweighed by the others, and shows as their scatter.
WIDESPREAD = 0.5
