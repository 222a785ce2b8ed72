"""The two ways in which the library speaks to its user: it refuses, or it attaches a notice.

Both carry a sentence for people, a stable ``code`` for scripts, and the ``option`` that would mend the
matter. A front end can so offer the remedy in its own way: as a flag, a sheet's column or a form's field.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

NOTICEABLE = 0.02
"""A smaller relative change of an estimate is not worth a reader's attention."""
_CAUTIONS = (
    "unrelated_spots",
    "absurd_scale",
    "same_cells",
    "axis_order_assumed",
    "depends_on_design",
    "search_radius",
    "confined",
)
SERIOUS = 0.1
"""A smaller change lies within the interval of all but the largest experiments."""
_CAUSES = (
    "spots_lost_in_export",
    "ambiguous_spots",
    "axis_order_assumed",
    "branches_cut",
    "channels_as_frames",
    "hidden_sheets",
    "shared_labels",
    "columns_guessed",
    "encoding_guessed",
    "edges_unused",
    "ids_repeat",
    "no_nucleus",
    "resampled",
    "sheets_passed_over",
)


class InputError(ValueError):
    """Input that cannot be used. The message names the file or option, the cause and the remedy.

    Attributes
    ----------
    code : str
        The kind of fault, such as ``"units_declared"``.
    option : str or None
        The Python name of the option that would mend it, or None if the input itself must change.
    choices : tuple of str
        Values of that option that are worth trying, where the input shows some.

    Examples
    --------
    >>> try:
    ...     ct.fit(tracks, exposure="1h")
    ... except ct.InputError as error:
    ...     print(error.code, error.option)
    bad_value exposure
    """

    def __init__(
        self,
        *message: object,
        code: str = "bad_input",
        option: str | None = None,
        choices: tuple[str, ...] = (),
    ) -> None:
        super().__init__(*message)
        self.choices = choices
        self.code = code
        self.option = option


@dataclass(frozen=True)
class Notice:
    """Something that the reader of a result must know: one entry of ``warnings`` in results.json.

    Scripts may rely on ``code``. ``message`` is plain text, in whole sentences.
    """

    code: str
    message: str
    option: str | None = None
    """The Python name of the option that would mend it, if one does."""
    impact: float | None = None
    """The largest relative change of an estimate when its remedy is applied; None where that is not known."""

    @property
    def changes_nothing(self) -> bool:
        """Whether its remedy was tried, and left every estimate as it was."""
        return self.impact is not None and self.impact < NOTICEABLE

    @property
    def is_caution(self) -> bool:
        """Whether it stands above the numbers."""
        return self.code in _CAUTIONS and (self.impact is None or self.impact >= SERIOUS)


def bad_value(message: str, option: str | None) -> InputError:
    """The refusal of a value that ``option`` cannot take."""
    return InputError(message, code="bad_value", option=option)


@contextmanager
def blaming(option: str) -> Iterator[None]:
    """Name ``option`` in any refusal of the enclosed work that names none."""
    try:
        yield
    except InputError as error:
        error.option = error.option or option
        raise


@contextmanager
def explained_by(notices: Sequence[Notice]) -> Iterator[None]:
    """Add to any refusal of the enclosed work those of the warnings so far that may be its cause."""
    try:
        yield
    except InputError as error:
        causes = [
            notice.message
            for notice in notices
            if notice.code in _CAUSES and notice.message not in str(error)
        ]
        error.args = ("\n".join([str(error), *(f"Also: {cause}" for cause in causes)]),)
        raise


def option_named(flag: str) -> str:
    """The Python name of the option with this flag."""
    return flag.removeprefix("--").replace("-", "_")


def require(condition: bool, name: str, value: object, rule: str, option: str | None = None) -> None:
    """Refuse a value that breaks its rule. Give ``option`` unless ``name`` is its flag or Python name."""
    if not condition:
        raise bad_value(
            f"{name} must be {rule}, but it is {value}. Give another value.", option or option_named(name)
        )
