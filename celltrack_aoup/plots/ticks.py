"""Logarithmic axes with ticks such as 0.2, 0.5 and 1."""

import math
from collections.abc import Sequence

from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator, NullLocator

_MOST_TICKS = 7
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class _RoundValues(Locator):
    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        low, high = sorted((max(vmin, 1e-300), max(vmax, 1e-300)))
        if high < 4 * low:
            return [
                value for value in MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(low, high) if value > 0
            ]
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        for digits in ((1, 2, 5), (1, 3), (1,)):
            ticks = [
                tick for power in powers for digit in digits if low <= (tick := digit * 10.0**power) <= high
            ]
            if len(ticks) <= _MOST_TICKS:
                break
        return ticks[:: math.ceil(len(ticks) / _MOST_TICKS)]

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        """An axis without positive values, or with a single one, still gets a range."""
        assert self.axis is not None
        if not 0 < max(v0, v1) < math.inf:
            return 1, 10
        low, high = sorted((v0, v1))
        low = low if low > 0 else min(self.axis.get_minpos(), high)
        return (low / 2, high * 2) if low == high else (low, high)


def _written(value: float, place: int) -> str:
    if 1e-4 <= value < 1e6:
        return f"{float(f'{value:.6g}'):,g}"
    digits, power = f"{value:.1e}".split("e")
    return f"{digits.removesuffix('.0')}·10{str(int(power)).translate(_SUPERSCRIPTS)}".removeprefix("1·")


def plain_log_ticks(axis: Axis) -> None:
    axis.set_major_locator(_RoundValues())
    axis.set_major_formatter(FuncFormatter(_written))
    axis.set_minor_locator(NullLocator())
