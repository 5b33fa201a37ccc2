"""Declares a setting once: its type, default, range, help and wording.

A group of settings is a frozen dataclass of `setting` fields. The command line, experiment files, Python's
keyword arguments, the store's curves and the labels of plots are all derived from those fields. Modules that
declare settings import nothing heavy, so that `--help` is quick.
"""

import functools
import inspect
import math
import pkgutil
import typing
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self, TypeVar

from qcldpc.errors import require_choice, require_integer, require_positive

Result = TypeVar("Result")


class Table(Mapping[str, Any]):
    """The things that a setting can name. Each is given as "module:name", and imported on first use."""

    def __init__(self, entries: dict[str, Any], *, instantiate: bool = False) -> None:
        self.entries, self._instantiate = entries, instantiate

    def __getitem__(self, name: str) -> Any:
        if not isinstance(entry := self.entries[name], str):
            return entry
        found = pkgutil.resolve_name(entry)
        return found() if self._instantiate else found

    def __setitem__(self, name: str, entry: Any) -> None:
        self.entries[name] = entry

    def is_added(self, name: str, shipped: Collection[str]) -> bool:
        """Whether that entry is a user's own."""
        return name not in shipped or not isinstance(self.entries[name], str)

    def __contains__(self, name: object) -> bool:
        return name in self.entries

    def __iter__(self) -> Iterator[str]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)


class Absent(str):
    """A stored curve's name for a user's own rule or channel. It stays a name, and is looked up nowhere."""


@dataclass(frozen=True, kw_only=True)
class Setting:
    help: str
    #: Its name in options, experiment files and results, if that is not the field's.
    key: str = ""
    #: What an error calls it, if that is not its option.
    called: str = ""
    choices: Collection[str] = ()
    #: An integer lies from `low` to `high`. A float lies above 0, or is its default, and is at most `high`.
    low: int = 0
    high: float = math.inf
    #: Checks a value that the above do not describe, and returns it as it is to be kept.
    check: Callable[[Any], Any] | None = None
    #: The word that stands for None in options and experiment files.
    none_word: str = ""
    metavar: str | None = None
    #: What `--help` gives as the default, where None does not speak for itself.
    shown_default: str | None = None
    #: Its wording in a curve's label, as a format string or a function of its value.
    label: str | Callable[[Any], str] = ""
    #: The wording of its default, used only to tell it from another value. None: `label` always shows.
    default_label: str | None = ""
    #: Whether only some values of the group's first setting use it, as only some check rules have a scale.
    conditional: bool = False
    #: Whether a text that is given for it names a file, which an experiment file finds beside itself.
    names_file: bool = False
    #: These come from the field. `types` are those of its annotation, without None.
    name: str = ""
    default: Any = None
    types: tuple[Any, ...] = ()

    @property
    def option(self) -> str:
        """As on the command line, without the leading dashes, and in an experiment file."""
        return self.key.replace("_", "-")

    def worded(self, value: Any) -> str:
        return (
            self.label(value) if callable(self.label) else (self.label or self.option + " {}").format(value)
        )

    def checked(self, value: Any) -> Any:
        """Equal settings come back alike, as 30 and 30.0 are not."""
        called = self.called or self.option
        if self.default is None and (value is None or (self.none_word and value == self.none_word)):
            return None
        if self.check is not None:
            return self.check(value)
        if self.choices:
            require_choice(called, value, self.choices)
        elif self.types == (int,):
            return require_integer(called, value, self.low, int(min(self.high, 2**62)))
        elif self.types == (float,):
            is_default = not isinstance(value, bool) and value == self.default
            return float(value) if is_default else require_positive(called, value, self.high)
        return bool(value) if self.types == (bool,) else value


def setting(default: Any, help: str, **facts: Any) -> Any:
    """A field of a `Settings` dataclass. `facts` are the attributes of `Setting`.

    A new setting's default must mean what happened before it existed: stored results that lack it get that.
    """
    return field(default=default, metadata={"setting": Setting(help=help, **facts)})


def declared(group: Any) -> tuple[Setting, ...]:
    """The settings of a `Settings` class, in order."""
    return _declared(group)


@functools.cache
def _declared(group: Any) -> tuple[Setting, ...]:
    return tuple(
        replace(
            each.metadata["setting"],
            name=each.name,
            key=each.metadata["setting"].key or each.name,
            default=each.default,
            types=tuple(kind for kind in typing.get_args(each.type) or [each.type] if kind is not type(None)),
        )
        for each in fields(group)
        if "setting" in each.metadata
    )


class Settings:
    """The base of a frozen dataclass of settings. Every value is checked when the group is made."""

    def __post_init__(self) -> None:
        for each in declared(type(self)):
            object.__setattr__(self, each.name, each.checked(getattr(self, each.name)))

    def describe(self) -> dict[str, Any]:
        """The values by their keys."""
        return {each.key: getattr(self, each.name) for each in declared(type(self))}

    @classmethod
    def from_keys(cls, values: Mapping[str, Any]) -> Self:
        """The inverse of `describe`. Missing keys take their defaults, and those of other groups are left."""
        return cls(**{each.name: values[each.key] for each in declared(cls) if each.key in values})


def _keyword_type(each: Setting) -> Any:
    return functools.reduce(lambda a, b: a | b, each.types + (None,) * (each.default is None))


def flatten_settings(
    function: Callable[..., Result], annotate: Callable[[Setting], Any] = _keyword_type
) -> Callable[..., Result]:
    """Turn each parameter whose type is a group of settings into one parameter for each of its settings.

    Callers write `sweep(..., min_errors=50)`, and the body gets a checked `Stopping`. A group's first setting
    takes the group's place, and so may be positional; the others are keywords. If two groups have a field of
    one name, the later one's parameter starts with the name of its group.
    """
    signature, parameters = inspect.signature(function), []
    groups: dict[str, tuple[Any, dict[str, str]]] = {}
    for outer in signature.parameters.values():
        if not (inspect.isclass(outer.annotation) and issubclass(outer.annotation, Settings)):
            parameters.append(outer)
            continue
        taken = {name for _, earlier in groups.values() for name in earlier}
        names: dict[str, str] = {}
        groups[outer.name] = outer.annotation, names
        for place, each in enumerate(declared(outer.annotation)):
            name = f"{outer.name}_{each.name}" if each.name in taken else each.name
            names[name], kind = each.name, outer.KEYWORD_ONLY if place else outer.kind
            parameters.append(inspect.Parameter(name, kind, default=each.default, annotation=annotate(each)))
    flat = signature.replace(parameters=sorted(parameters, key=lambda parameter: parameter.kind))

    @functools.wraps(function)
    def call(*positional: Any, **keywords: Any) -> Result:
        values = flat.bind(*positional, **keywords).arguments
        made = {
            outer: group(**{field: values.pop(name) for name, field in names.items() if name in values})
            for outer, (group, names) in groups.items()
        }
        return function(**values, **made)

    call.__signature__ = flat  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return call
