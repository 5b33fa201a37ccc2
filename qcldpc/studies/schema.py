"""The tables and keys of an experiment file. pydantic's models are made from the declared settings."""

import functools
import operator
import tomllib
import typing
from dataclasses import dataclass
from typing import Annotated, Any

import pydantic

from qcldpc.analyze.settings import AnalyzeRequest
from qcldpc.codes.settings import CodeOptions
from qcldpc.construct.settings import ConstructRequest
from qcldpc.decode.own import names_code
from qcldpc.decode.settings import Decoder
from qcldpc.errors import InputError, require_choice, suggestion
from qcldpc.experiments.design.settings import DesignRequest
from qcldpc.experiments.levels import Grid
from qcldpc.experiments.settings import FloorRun, NoiseLevels, SweepRun, SweepTransmission, Transmission
from qcldpc.experiments.tune.settings import TuneRequest
from qcldpc.results.settings import Look, ReportOptions
from qcldpc.settings import Setting, Settings, declared, setting

VERSION = 1


@dataclass(frozen=True, kw_only=True)
class _Top(Settings):
    version: int = setting(VERSION, "The file's format.", low=1)


@dataclass(frozen=True, kw_only=True)
class _Entry(Settings):
    code: str | None = setting(None, "A file or a catalogue name.")
    name: str | None = setting(None, "Its name in tables and figures.")
    liftings: int | None = setting(
        None, "So many codes of its construct table, drawn as a band.", low=2, high=50
    )
    floor_ebn0: Grid | None = setting(None, "Its own points in the floor estimate.")
    floor_esn0: Grid | None = setting(None, "Likewise.")
    floor_probability: Grid | None = setting(None, "Likewise.")
    floor_raw_ber: Grid | None = setting(None, "Likewise.")


@dataclass(frozen=True, kw_only=True)
class _DecoderEntry(Settings):
    decoder_file: str | None = setting(None, "A decoder that tune wrote.", names_file=True)


#: For each table, the groups whose settings are its keys.
_GROUPS: dict[str, list[Any]] = {
    "": [_Top],
    "codes": [_Entry, NoiseLevels, CodeOptions],
    "codes.construct": [ConstructRequest],
    "codes.design": [DesignRequest, Transmission],
    "decoders": [Decoder, _DecoderEntry],
    "tune": [NoiseLevels, Transmission, TuneRequest],
    "sweep": [NoiseLevels, SweepTransmission, SweepRun],
    "floor": [NoiseLevels, Transmission, FloorRun],
    "plot": [Look],
    "latex": [AnalyzeRequest],
    "report": [ReportOptions],
}
#: The tables that may be repeated, and the key that a bare name in their place stands for.
_LISTS = {"codes": "code", "decoders": "decoder"}
_WORDS = {
    str: "text in quotes",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list",
}


def parse_document(text: str) -> dict[str, Any]:
    """The file's tables, with each value checked, under the keys of their settings."""
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        if "\xa0" in text:  # pasted from a web page, where spaces are often no-break ones
            return parse_document(text.replace("\xa0", " "))
        raise InputError(f"this is not TOML: {error}{_line_at_fault(text, str(error))}") from None
    values = list(document.values())
    for value in values:
        values += value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
        if isinstance(value, int) and value.bit_length() > 64:
            raise InputError("a whole number is past TOML's limit of 64 bits")
    if isinstance(version := document.get("version"), int) and version > VERSION:
        raise InputError(f"it is in experiment format {version}, which needs a newer qcldpc")
    try:
        return _model("").model_validate(document).model_dump(by_alias=True, exclude_unset=True)
    except pydantic.ValidationError as error:
        raise InputError(_explain(error.errors()[0])) from None


def _line_at_fault(text: str, message: str) -> str:
    number = message.partition("(at line ")[2].partition(",")[0]
    if not number.isdecimal():
        return ""
    line = text.split("\n")[int(number) - 1].strip()
    if "\\" in line:
        return f" in {line[:60]!r}; write paths with /"
    unquoted = "=" in line and not {'"', "'"} & set(line) and "overwrite" not in message
    return f" in {line[:60]!r}" + '; text and ranges go in straight quotes, as in "1:4:0.5"' * unquoted


@functools.cache
def _model(table: str) -> Any:
    types = {each.key: _value_type(each) for group in _GROUPS[table] for each in declared(group)}
    for inner in (name for name in _GROUPS if name and name.rpartition(".")[0] == table):
        types[inner.rpartition(".")[2]] = _list_type(inner) if inner in _LISTS else _model(inner)
    fields: dict[str, Any] = {  # a key such as `construct` cannot itself be the name of a model's field
        f"{key}_": (
            kind,
            pydantic.Field(None, validation_alias=key.replace("_", "-"), serialization_alias=key),
        )
        for key, kind in types.items()
    }
    return pydantic.create_model(
        "Table", __config__=pydantic.ConfigDict(extra="forbid", strict=True), **fields
    )


def _list_type(table: str) -> Any:
    def entries(value: Any) -> list[Any]:
        """[codes] stands for a single [[codes]]."""
        listed = value if isinstance(value, list) else [value]
        return [{_LISTS[table]: each} if isinstance(each, str) else each for each in listed]

    return Annotated[list[_model(table)], pydantic.BeforeValidator(entries)]  # type: ignore[misc]


def _value_type(each: Setting) -> Any:
    """Those of the setting's types that TOML has. A value that it accepts is kept as written."""
    own = [typing.get_origin(kind) or kind for kind in each.types] + [str] * bool(each.none_word)
    own += [str, list] * (tuple in own)
    kinds = [
        kind for kind in _WORDS if kind in own or (kind is list and any(issubclass(list, o) for o in own))
    ]

    def check(value: Any, validate: Any) -> Any:
        whole = float not in kinds and int in kinds and isinstance(value, float) and value.is_integer()
        try:
            value = validate(int(value) if whole else value)  # such as 1e10
        except pydantic.ValidationError:
            wanted = " or ".join(_WORDS[kind] for kind in kinds)
            raise InputError(f"{each.option} must be {wanted}, not {value!r:.60}") from None
        if isinstance(value, str) and "\0" in value:
            raise InputError(f"{each.option} holds a null character")
        if isinstance(value, str) and (each.names_file or (each.key == "decoder" and names_code(value))):
            return value  # the file is not yet found
        if each.choices and each.check:  # from Python it may be more than a name, but not here
            require_choice(each.called or each.option, value, each.choices)
        each.checked(value)
        return value

    union = functools.reduce(operator.or_, kinds + [int] * (float in kinds))
    return Annotated[union, pydantic.WrapValidator(check)]


def _explain(fault: Any) -> str:
    """One of pydantic's errors as a line: the place, the cause, and what to do."""
    *path, last = fault["loc"]
    if fault["type"] == "extra_forbidden":
        table = ".".join(part for part in path if isinstance(part, str))
        cause = f"unknown key {last[:60]!r}{_advice(last, table)}"
    elif fault["type"] == "value_error":
        cause = str(fault["ctx"]["error"])
    else:
        path, cause = fault["loc"], f"this must be a table, not {fault['input']!r:.60}"
    places = [f"{_LISTS[path[0]]} {path[1] + 1}", *path[2:]] if path[1:] else [f"[{name}]" for name in path]
    return ": ".join([*places, cause])


def _advice(key: str, table: str) -> str:
    keys = {
        name: [field.validation_alias for field in _model(name).model_fields.values()] for name in _GROUPS
    }
    word, here = key.lower().lstrip("-").replace("_", "-")[:60], keys[table]
    if word in ("workers", "ray", "output"):
        return f"; give --{word} on the command line"
    homes = [f"[{name}]" if name else "the top of the file" for name in keys if word in keys[name]]
    if homes and word not in here and f"{word}s" not in here:
        return f"; it belongs in {' or '.join(homes)}"
    return suggestion(word, here) or f"; the keys here are {', '.join(sorted(here))}"
