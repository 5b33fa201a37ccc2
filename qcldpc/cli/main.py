"""The `qcldpc` command. Command modules import the library only when they run, so `--help` is instant."""

import glob
import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

import qcldpc
from qcldpc.cli.interrupts import interruptible
from qcldpc.cli.options import as_command
from qcldpc.cli.output import escape_what_cannot_be_printed, say
from qcldpc.cli.remarks import show_warning, showing_remarks
from qcldpc.errors import InputError, NotFoundError

COMMANDS = (
    "design",
    "construct",
    "analyze",
    "sweep",
    "floor",
    "tune",
    "hard-frames",
    "baseline",
    "limits",
    "failures",
    "plot",
    "export",
    "report",
    "convert",
    "run",
    "reproduce",
    "codes",
    "encode",
    "decode",
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"qcldpc {qcldpc.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Construct quasi-cyclic LDPC codes, analyse their graphs and measure their error rates.

    Example: qcldpc sweep tanner-155 --ebn0 1:4:0.5
    """


def _command_line() -> list[str]:
    """Windows's shells leave wildcards to the program. Only * and ? are wildcards there."""
    if sys.platform != "win32":
        return sys.argv[1:]
    words = []
    for word in map(os.path.expanduser, sys.argv[1:]):
        matches = sorted(glob.glob(word.replace("[", "[[]"))) if {"*", "?"} & set(word) else []
        words += matches or [word]
    return words


def _run(words: list[str]) -> int:
    app = typer.Typer(
        rich_markup_mode=None, callback=_root, context_settings={"help_option_names": ["-h", "--help"]}
    )
    for name in words[:1] if words[0] in COMMANDS else COMMANDS:  # the options of all take a while to build
        app.command(name)(as_command(importlib.import_module(f"qcldpc.cli.{name.replace('-', '_')}").command))
    with warnings.catch_warnings(), showing_remarks():
        warnings.showwarning = lambda message, *_, **__: show_warning(f"warning: {message}")
        return app(words, prog_name="qcldpc", standalone_mode=False) or 0


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    escape_what_cannot_be_printed()
    try:
        with interruptible():
            return _run(list(_command_line() if arguments is None else arguments) or ["--help"])
    except typer.TyperException as error:
        say(f"error: {error.format_message()}")
        return 2
    except InputError as error:
        say(f"error: {error}")
        return 2
    except NotFoundError as error:
        say(f"error: {error}")
        return 1
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        say(f"error: {error}")
        return 2
