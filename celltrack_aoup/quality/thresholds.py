"""The levels and tuned constants that steer the checks of the tracking. search_radius.py has its own."""

# All checks

# The p-value below which any check on the tracks warns.
ALARM_LEVEL = 0.002
# The scatter between fewer tracks is no guide to chance.
FEWEST_TRACKS = 8
# A smaller change during a movie is about that between days.
SMALLEST_CHANGE_OF_SPEED = 1.15
# Common motion that makes up less of the cells' squared displacements changes their spreading by less than its error.
SMALLEST_COMMON_SHARE = 0.03

# Single tracks

# Even exponentially distributed steps pass seven times their mean only once in a thousand.
JUMP_FACTOR = 7.0
# A moving cell can stay in its place for a shorter track by chance.
FEWEST_SPOTS_TO_JUDGE = 20

# The border of the field

# In mean steps. From farther inside, hardly any step reaches the border.
MARGIN_IN_STEPS = 2.5
# As a share of the field, so that two thirds of its area still count.
WIDEST_MARGIN = 0.08
# Fewer tracks end at the border by chance.
FEWEST_LOST = 6
