"""What the anisotropy test has to tell its reader beside the verdict, in whole sentences."""

from .result import Anisotropy


def findings(test: Anisotropy) -> list[str]:
    """The estimate, the strong form, how the cells travel, and the checks that failed."""
    sentences = []
    if test.excess_perpendicular_diffusion.resolved:
        excess = test.describe("excess_perpendicular_diffusion")
        sentences += [f"Diffusion across the axis less that along it is {excess}.", test.strong_form.message]
    if test.travel_axis and test.travel_axis == test.polarization_axis:
        sentences.append(
            f"The cells travel along their {test.travel_axis} axis, which is the one that was tested."
        )
    if test.mean_parallel_velocity.resolved:
        sentences.append(
            f"The forward speed, towards the head, is {test.describe('mean_parallel_velocity')}."
        )
    return sentences + [each.message for each in test.checks.values() if each.passed is False]
