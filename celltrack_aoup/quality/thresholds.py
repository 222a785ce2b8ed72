"""The levels and tuned constants that steer the checks of the tracking. search_radius.py has its own."""

# All checks

# The scatter between fewer tracks is no guide to chance.
FEWEST_TRACKS = 8
# A smaller change during a movie is about that between days.
SMALLEST_CHANGE_OF_SPEED = 1.15
# Common motion that makes up less of the cells' squared displacements changes their spreading by less than its error.
SMALLEST_COMMON_SHARE = 0.03
# A rate of rotation is one number where a drift is two, so it needs fewer tracks.
FEWEST_TURNING = 5
# The mean cosine between two cells' steps has a chance error of about 1/sqrt(pairs). Successive frames are alike, so
# a shaking stage must show at this many such errors.
ERRORS_OF_SHAKING = 20

# Single tracks

# Even exponentially distributed steps pass seven times their mean only once in a thousand.
JUMP_FACTOR = 7.0
# Jumps that make up less of the squared steps move D by less than 1%.
SMALLEST_SHARE_OF_JUMPS = 0.01
# Objects with fewer of the spots lower D by less than its interval in any usual experiment.
SMALLEST_IMMOBILE_SHARE = 0.015
# With position error alone, a track's variance is half of its mean squared step. This leaves room for chance.
STILL_EXTENT = 0.75
# An object is immobile only if it also spreads twenty times more slowly than the average track.
STILL_SPREADING = 0.05

# Frames in which most cells jump

# A step is set against the median of the same cell's steps, so many frames before it and after it.
FRAMES_AROUND = 5
# One Gaussian step in 500 is so many times that median,
JUMP_IN_A_BAD_FRAME = 3.0
# and up to this share of the steps of real cells that stop and go.
SHARE_THAT_JUMPS_ANYWAY = 0.1
# The frame must also stand out from so many on either side. They show how far a stage shakes, and follow a change of speed.
FRAMES_TO_STAND_OUT = 25

# One cell that is tracked twice

# Two neighbours can move alike for fewer frames by chance.
FEWEST_SHARED_FRAMES = 15
# The offset of independent cells varies twice as much as either path. That of a double varies forty times less.
STEADIEST_OFFSET = 0.05
# Where neighbours move together, up to this many pairs per track pass for doubles by chance.
DOUBLES_IN_A_MONOLAYER = 0.02

# Positions that were rounded, filled in or smoothed

# Positions that are finer than a tenth of a step give fewer steps that are wholly zero,
MOST_ZERO_STEPS = 0.05
# and fewer that are zero in one coordinate.
MOST_ZERO_COORDINATES = 0.2
# A correlation of fewer pairs of steps is uncertain by more than 0.06.
FEWEST_BENDS = 300
# Two steps that differ by less than this share of their length are one step that was halved, and then rounded.
SAME_STEP = 2e-3
# Chance makes far fewer such pairs, unless this many coordinates do not change at all.
MOST_SAME_STEPS = 0.02
# Successive changes of the step correlate by at most 0.25 in the model without blur, which a smooth walk reaches.
MOST_MEMORY_OF_BENDS = 0.3
# Later ones hardly correlate. A moving average makes them oppose each other at the length of its window.
LEAST_MEMORY_OF_BENDS = -0.22

# The border of the field

# In mean steps. From farther inside, hardly any step reaches the border.
MARGIN_IN_STEPS = 2.5
# As a share of the field, so that two thirds of its area still count.
WIDEST_MARGIN = 0.08
# Fewer tracks end at the border by chance.
FEWEST_LOST = 6
# The fit allows for any loss at the border. A smaller one than this share of the tracks needs no warning.
SHARE_LOST_TO_WARN = 0.1
# More tracks than chance must end at the border: by this factor, and by this many Poisson errors.
EXCESS_OF_LOST = 1.5
ERRORS_OF_LOST = 3
