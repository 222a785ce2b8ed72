"""The two ways in which the library speaks to its user: it refuses, or it attaches a notice.

Both carry a sentence for people, a stable ``code`` for scripts, and the ``option`` that would mend the
matter. A front end can so offer the remedy in its own way: as a flag, a sheet's column or a form's field.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from .warning_kinds import Standing, kind_of

MOST_SHOWN = 3
"""More warnings than this go unread. Only one that can change the conclusion is shown beyond them."""
NOTICEABLE = 0.02
"""A smaller relative change of an estimate is not worth a reader's attention."""
SERIOUS = 0.1
"""A smaller change lies within the interval of all but the largest experiments."""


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
        return kind_of(self.code).is_caution and (self.impact is None or self.impact >= SERIOUS)


@dataclass(frozen=True)
class StudyNotice(Notice):
    """A warning of a comparison."""

    conditions: tuple[str, ...] = ()
    """Those whose findings it bears on."""


def triage(warnings: Sequence[Notice]) -> tuple[list[Notice], list[Notice]]:
    """An analysis's warnings that stand in the open, and those that fold away. Cautions are in neither.

    Where a remedy was tried, its effect decides. A warning whose effect is unknown is shown, unless it is for the record.
    """
    others = [notice for notice in warnings if not notice.is_caution]
    shown = [notice for notice in others if _can_change_the_conclusion(notice)]
    noticeable = [
        notice for notice in others if notice not in shown and notice.impact and not notice.changes_nothing
    ]
    room = max(MOST_SHOWN - len(shown) - (len(warnings) - len(others)), 0)
    shown += sorted(noticeable, key=lambda notice: -(notice.impact or 0))[:room]
    return shown, [notice for notice in others if notice not in shown]


def _can_change_the_conclusion(notice: Notice) -> bool:
    if notice.impact is None:
        return kind_of(notice.code).standing is not Standing.FOR_THE_RECORD
    return notice.impact >= SERIOUS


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
            if kind_of(notice.code).may_cause_a_refusal and notice.message not in str(error)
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
