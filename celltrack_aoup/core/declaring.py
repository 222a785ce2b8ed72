"""How an option is declared, so that Python, the command line, a sheet and a form all learn of it."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar

from .messages import bad_value

F = TypeVar("F", bound=Callable[..., Any])
G = TypeVar("G", bound="Options")

# A quantity is a bare number in µm or minutes, or text with its unit.
Kind = Literal["text", "texts", "flag", "integer", "integers", "number", "quantity"]
_TYPE_NAMES = {
    "text": "str",
    "texts": "str or sequence of str",
    "flag": "bool",
    "integer": "int",
    "integers": "sequence of int",
    "number": "float",
    "quantity": "float or str",
}
_ANSWERS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


@dataclass(frozen=True)
class Option:
    """All that a front end needs to offer one option."""

    name: str
    default: Any
    help: str
    kind: Kind = "text"
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    spellings: tuple[str, ...] = ()
    """Its flags, where they do not follow from the name."""
    check: Callable[[Any], object] | None = None
    """Raises ``InputError`` for a value that is wrong whatever the tracks are."""

    @property
    def flags(self) -> tuple[str, ...]:
        return self.spellings or (f"--{self.name.replace('_', '-')}",)

    @property
    def repeats(self) -> bool:
        """Whether it holds several values, for which its flag is repeated."""
        return self.kind in ("integers", "texts")

    def validate(self, value: Any) -> None:
        """Refuse a value that this option can never take."""
        if value is None:
            return
        if self.choices and value not in self.choices:
            raise bad_value(f"{self.flags[0]} must be {' or '.join(self.choices)}.", self.name)
        try:
            if self.check:
                self.check(value)
        except ValueError as error:
            raise bad_value(f"{self.flags[0]}: {error}", self.name) from None

    def parse(self, text: str) -> Any:
        """The checked value that a sheet's cell or a form's field stands for."""
        value: Any = text
        try:
            if self.kind == "flag":
                value = _ANSWERS[text.lower()]
            elif self.kind in ("integer", "number"):
                number = float(text.replace(",", "."))
                value = (
                    int(number) if number.is_integer() else int(text) if self.kind == "integer" else number
                )
            elif self.kind == "integers":
                value = tuple(int(word) for word in text.replace(",", " ").split())
            elif self.kind == "texts":
                value = tuple(part.strip() for part in text.split(";") if part.strip())
            elif self.kind == "quantity":
                with suppress(ValueError):  # Otherwise it carries its unit.
                    value = float(text.replace(",", "."))
        except (KeyError, ValueError):
            wanted = {"flag": "yes or no", "number": "a number"}.get(self.kind, "a whole number")
            raise bad_value(f"{self.name} is '{text}', but must be {wanted}", self.name) from None
        self.validate(value)
        return value

    def docstring(self) -> str:
        """Its entry under Parameters in a NumPy docstring."""
        kind = "{" + ", ".join(map(repr, self.choices)) + "}" if self.choices else _TYPE_NAMES[self.kind]
        default = "optional" if self.default is None else f"default {self.default!r}"
        return f"{self.name} : {kind}, {default}\n{textwrap.indent(textwrap.fill(self.help, 96), '    ')}"


def option(help: str, default: Any = None, **details: Any) -> Any:
    """A field of an ``Options`` class. ``details`` are further fields of ``Option``."""
    return field(default=default, metadata={"help": help, **details})


def flag(help: str) -> Any:
    """An option that is off unless it is given."""
    return option(help, False, kind="flag")


@dataclass(frozen=True)
class Options:
    """A group of options with the values that they were given. Each is checked when the group is made."""

    def __post_init__(self) -> None:
        for name, declared in self.declared().items():
            declared.validate(getattr(self, name))

    @classmethod
    def declared(cls) -> dict[str, Option]:
        """The group's options, by their Python names."""
        return {
            attribute.name: Option(attribute.name, attribute.default, **attribute.metadata)
            for attribute in fields(cls)
        }

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """The entries of ``values`` that belong to this group."""
        return {
            attribute.name: values[attribute.name] for attribute in fields(cls) if attribute.name in values
        }

    @classmethod
    def pick(cls: type[G], values: Mapping[str, Any]) -> G:
        """The group with its values from ``values``, such as a function's arguments."""
        return cls(**cls.among(values))


def explains(*groups: type[Options]) -> Callable[[F], F]:
    """Complete the Parameters of a function's docstring with the options in its signature."""

    def decorate(function: F) -> F:
        declared = {name: entry for group in groups for name, entry in group.declared().items()}
        before, heading, after = inspect.cleandoc(function.__doc__ or "").partition("\n\nReturns\n")
        names = [name for name in inspect.signature(function).parameters if f"\n{name} :" not in before]
        entries = [declared[name].docstring() for name in names if name in declared]
        function.__doc__ = "\n".join([before, *entries]) + heading + after
        return function

    return decorate
