"""Parameters -> Tracks."""

from .experiment import simulate
from .models import AOUP, ActiveBrownian, IsotropicOU, TwoTimeScales

__all__ = ["AOUP", "ActiveBrownian", "IsotropicOU", "TwoTimeScales", "simulate"]
