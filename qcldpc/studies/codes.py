"""The codes of a study: read from files or the catalogue, or searched for once and kept in its folder."""

import hashlib
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qcldpc.codes.catalogue.names import catalogue_code, in_catalogue, nearest_names
from qcldpc.codes.code import Code
from qcldpc.codes.columns import leave_out
from qcldpc.codes.document import from_document
from qcldpc.codes.files import load_code, save_code
from qcldpc.codes.formats.json_text import parse_json
from qcldpc.codes.settings import CodeReading
from qcldpc.codes.text import read_text
from qcldpc.construct.construction import pose
from qcldpc.construct.settings import BaselineRequest, ConstructRequest
from qcldpc.decode.settings import Decoder
from qcldpc.errors import InputError, within
from qcldpc.experiments.baseline import lifting_name, lifting_seed
from qcldpc.experiments.design.settings import DesignRequest
from qcldpc.experiments.design.specification import read_specification
from qcldpc.experiments.settings import Transmission
from qcldpc.settings import declared
from qcldpc.studies.searches import Search

#: Windows takes these for devices, whatever follows the first dot.
_RESERVED = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³])($|\.)", re.IGNORECASE)


@dataclass(frozen=True)
class CodeEntry:
    """One of `codes`. It has either a `loaded` code or a `search`."""

    options: dict[str, Any]
    loaded: Code | None = None
    search: Search | None = None
    #: The user's file that it draws on.
    file: Path | None = None

    def finish(self, code: Code) -> Code:
        code = leave_out(code, puncture=self.options.get("puncture"), shorten=self.options.get("shorten"))
        return code.replace(name=self.options["name"]) if "name" in self.options else code

    def obtain(self, folder: Path, tell: Callable[[str, Any, float], None], **running: Any) -> Code:
        """A search with a time limit may not find the same code twice, so its result is kept in `folder`."""
        if self.search is None:
            assert self.loaded is not None
            return self.loaded
        kept = folder / f"{self.search.key}.json"
        if not kept.exists():
            code = self.search.run(tell, **running)
            folder.mkdir(exist_ok=True)
            save_code(code, kept)
        with within(str(kept)):
            return self.finish(from_document(parse_json(read_text(kept))))


def read_entries(options: dict[str, Any], beside: Path, decoder: Decoder) -> list[CodeEntry]:
    """One, or one for each of its `liftings`, which differ in their seeds."""
    if "liftings" not in options:
        return [read_entry(options, beside, decoder)]
    if "construct" not in options:
        raise InputError("liftings is for a code with a construct table")
    request = {"method": BaselineRequest.method} | options["construct"]
    family = (
        options.get("name")
        or request.get("name")
        or f"{request.get('like', 'the base')} by {request['method']}"
    )
    each = (
        {
            "name": lifting_name(family, number),
            "construct": request | {"seed": lifting_seed(request.get("seed", 0), number)},
        }
        for number in range(1, options["liftings"] + 1)
    )
    return [read_entry(options | own, beside, decoder) for own in each]


def read_entry(options: dict[str, Any], beside: Path, decoder: Decoder) -> CodeEntry:
    """Paths are relative to the folder `beside`. A design is for that decoder."""
    if len(options.keys() & {"code", "construct", "design"}) != 1:
        raise InputError(
            "give either code, which is a file or a catalogue name, or a construct table, or a design table"
        )
    if not options.get("name", "unnamed").strip():
        raise InputError("the name is empty")
    reading = {each.name: options[each.key] for each in declared(CodeReading) if each.key in options}
    if "construct" in options:
        return _read_construction(options, reading, beside)
    if "design" in options:
        return _read_design(options, reading, beside, decoder)
    code, file = _read_code(options["code"], reading, beside)
    return CodeEntry(options, CodeEntry(options).finish(code), file=file)


def _read_code(source: str, reading: dict[str, Any], beside: Path) -> tuple[Code, Path | None]:
    file = _locate(source, beside)
    if os.path.exists(file) and (file.is_file() or not in_catalogue(source)):
        return load_code(file, **reading), file
    if not in_catalogue(source):
        near = nearest_names(source) if not file.suffix[1:].isalpha() else ""
        raise InputError(f"there is no file {str(file)[:300]}, nor a catalogue code of that name{near}")
    return load_code(catalogue_code(source), **reading), None


def _locate(name: str, beside: Path) -> Path:
    return Path.home() / name[2:] if name.startswith("~/") else beside / name


def _read_design(
    options: dict[str, Any], reading: dict[str, Any], beside: Path, decoder: Decoder
) -> CodeEntry:
    for key in [*reading, *sorted(options.keys() & {"puncture", "shorten"})]:
        raise InputError(f"{key.replace('_', '-')} does not go with design, which chooses the code's shape")
    request = options["design"]
    with within("design"):
        like, file = _read_code(request["like"], {}, beside) if "like" in request else (None, None)
        if isinstance(request.get("table"), str):  # its rows, so that an edited table gives a new design
            request["table"] = Transmission(table=_locate(request["table"], beside)).table
        read_specification(DesignRequest.from_keys(request), like, decoder, Transmission.from_keys(request))
    if like is None:
        return CodeEntry(options, None, Search(request, {}, decoder))
    return CodeEntry(options, None, Search(request | {"like": like}, {"like": like.digest}, decoder), file)


def _read_construction(options: dict[str, Any], reading: dict[str, Any], beside: Path) -> CodeEntry:
    request = options["construct"]
    for key, value in reading.items():
        if key != "lifting":
            raise InputError(f"{key.replace('_', '-')} says how to read a file, and this code is constructed")
        if request.setdefault(key, value) != value:
            raise InputError("lifting is given twice, with different values")
    file = _locate(request["base"], beside) if isinstance(request.get("base"), str) else None
    request |= {"base": file} if file else {}
    with within("construct"):
        if "like" in request:
            request["like"], source = _read_code(request["like"], {}, beside)
        problem = pose(ConstructRequest(**request))
    sources = {"base": hashlib.sha256(file.read_bytes()).hexdigest()} if file else {}
    if "like" in request:
        sources, file = {"like": request["like"].digest}, source
    entry, base = CodeEntry(options, None, Search(request, sources), file), problem.target.base
    if options.keys() & {"puncture", "shorten"}:  # try them on a code of that shape, as long as it may be
        entry.finish(base.lift(range(base.size), problem.lifting or base.largest_lifting))
    return entry


def save_codes(codes: list[Code], folder: Path) -> list[Path]:
    """Write each code under its name, as far as a file's name can hold it on any system."""
    folder.mkdir(exist_ok=True)
    stems = [re.sub(r"[^\w.+-]+", "-", code.name)[:50].strip(".-") or "code" for code in codes]
    stems = [f"code-{stem}" if _RESERVED.match(stem) else stem for stem in stems]
    folded = [stem.casefold() for stem in stems]
    paths = [
        folder / (f"{stem}-{code.digest[:6]}.json" if folded.count(stem.casefold()) > 1 else f"{stem}.json")
        for stem, code in zip(stems, codes, strict=True)
    ]
    for code, path in zip(codes, paths, strict=True):
        save_code(code, path)
    return paths
