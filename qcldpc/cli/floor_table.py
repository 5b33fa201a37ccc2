"""The tables of a floor estimate: its points, what each class contributes, and what each code needs."""

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from rich.console import Group
from rich.table import Table
from rich.text import Text

from qcldpc.channels.axis import decibels_of, has_regions, level_name
from qcldpc.cli.output import say
from qcldpc.cli.sweep_table import curve_title, level_columns, plain_table, rate_columns

if TYPE_CHECKING:
    from qcldpc.experiments.floor import FloorPoint
    from qcldpc.experiments.required import Requirement

_CLASSES_SHOWN = 6
_SIGNS = {"measured": "", "at-least": ">= ", "unsettled": "~ "}


def fer_cells(p: "FloorPoint") -> tuple[str, str]:
    """The FER with the sign of its status, and its interval."""
    if not p.fer:
        return f"< {p.fer_high:.2e}", "upper bound"
    fer = p.fer_low if p.status == "at-least" else p.fer
    return f"{_SIGNS[p.status]}{fer:.2e}", f"{p.fer_low:.1e} to {p.fer_high:.1e}"


def _rates(points: Sequence["FloorPoint"]) -> Table:
    swept = any(point.monte_carlo_fer for point in points)
    levels, rates = level_columns(points), rate_columns(points)
    table = plain_table(
        *levels, "FER", "95% interval", "BER", *rates, "status", "estimator", *["sweep"] * swept
    )
    for row, p in enumerate(points):
        ber = p.ber_low if p.status == "at-least" else p.ber
        table.add_row(
            *(cells[row] for cells in levels.values()),
            *fer_cells(p),
            f"{ber:.2e}" if ber else "-",
            *(cells[row] for cells in rates.values()),
            p.status,
            p.estimator,
            *[f"{p.monte_carlo_fer:.2e}" if p.monte_carlo_fer else "-"] * swept,
        )
    return table


def _importance(point: "FloorPoint") -> Table:
    table = plain_table(f"at {level_name(point)}", "sets", "in graph", "FER per set", "FER", "share")
    for each in point.classes[:_CLASSES_SHOWN]:
        sets = each.total or each.count
        table.add_row(
            "no class" if each.a is None else f"({each.a},{each.b})",
            *(f"{count:,}" if count else "-" for count in (each.count, each.total)),
            f"{each.fer / sets:.1e}" if sets else "-",
            f"{each.fer:.2e}",
            f"{each.share:.1%}",
        )
    if rest := point.classes[_CLASSES_SHOWN:]:
        fer, sets = sum(each.fer for each in rest), sum(each.count for each in rest)
        table.add_row(
            f"{len(rest)} more",
            f"{sets:,}" if sets else "-",
            "-",
            "-",
            f"{fer:.2e}",
            f"{fer / point.fer:.1%}",
        )
    return table


def _interval_parts(point: "FloorPoint") -> list[Text]:
    if not point.allowance:
        return []
    sampling = f"sampling alone gives {point.sampling_low:.2e} to {point.sampling_high:.2e}"
    return [Text(f"{sampling}; the upper end adds {point.allowance:.1e} for failures that may be missing")]


def _comparison(points: Sequence["FloorPoint"]) -> list[Text]:
    """At the deepest level, how far each code lies above the best one. Only like settings are compared."""
    depth = max(map(decibels_of, points))
    ranked = sorted((p for p in points if decibels_of(p) == depth and p.fer), key=lambda point: point.fer)
    lines = []
    for other in ranked[1:] if all(point.settings == points[0].settings for point in points) else ():
        best = ranked[0]
        ratio = other.fer / best.fer
        line = f"At {level_name(best)} {other.code} fails {ratio:,.1f} times as often as {best.code}"
        if best.lower_bound or other.lower_bound:
            line += ", but a figure that is not measured enters this ratio"
        elif other.fer_low <= best.fer_high:
            line += ", but their intervals overlap"
        lines.append(Text(line + "."))
    return lines


def say_warnings(points: Sequence["FloorPoint"]) -> None:
    """On standard error, for when JSON takes the place of the table."""
    for point in points:
        for warning in point.warnings:
            say(f"warning: {point.code} at {level_name(point)}: {warning}")


def floor_table(points: Sequence["FloorPoint"]) -> Group:
    if not points:
        return Group("starting")
    parts: list[Text | Table] = []
    for title, group in groupby(points, curve_title):
        rows = list(group)
        parts += [title, _rates(rows)]
        ended = [p for p in rows if p.stopped]
        parts += [Text(f"{level_name(p)}: {warning}", "yellow") for p in ended for warning in p.warnings]
        parts += [Text(f"{level_name(p)}: proved at least {p.fer_bound:.2e}") for p in rows if p.fer_bound]
        if short := [level_name(p) for p in ended if p.stopped != "precision"]:
            advice = "`floor` with a longer --time-limit adds samples"
            parts.append(Text(f"short of the precision at {', '.join(short)}; {advice}"))
        if (deepest := max(rows, key=decibels_of)).read_thresholds:
            thresholds = ", ".join(f"{each:.4g}" for each in deepest.read_thresholds)
            parts.append(Text(f"{level_name(deepest)}: the thresholds are {thresholds}"))
        if deepest.fer:
            parts += [Text(), _importance(deepest), *_interval_parts(deepest)]
        parts.append(Text())
    return Group(*parts, *_comparison(points))


def required_table(required: Sequence["Requirement"]) -> Table:
    """A gain is over the first code."""
    by_probability = any(each.probability for each in required)
    gains = any(each.gain_db is not None for each in required)
    raw = all(has_regions(each.settings) for each in required)
    level = "raw BER" if raw else "p" if by_probability else "Eb/N0"
    headings = required[0].target.upper(), "code", level, "95% interval"
    gaps = any(each.gap_db is not None for each in required)
    table = plain_table(*headings, *["gap"] * gaps, *["gain, dB", "95% interval"] * gains)
    if gaps:
        table.caption, table.caption_justify = "gap: dB from the normal approximation", "left"
    for r in sorted(required, key=lambda each: -getattr(each, each.target)):
        cells = ["not reached", "-"]
        if raw and r.raw_ber:
            cells = [f"{_SIGNS[r.status]}{r.raw_ber:.2e}", f"{r.raw_ber_low:.2e} to {r.raw_ber_high:.2e}"]
        elif r.ebn0_db is not None:
            cells = [f"{_SIGNS[r.status]}{r.ebn0_db:.2f}", f"{r.ebn0_low:.2f} to {r.ebn0_high:.2f}"]
        elif r.probability is not None:
            cells = [
                f"{_SIGNS[r.status]}{r.probability:.2e}",
                f"{r.probability_low:.2e} to {r.probability_high:.2e}",
            ]
        cells += ["-" if r.gap_db is None else f"{r.gap_db:.2f}"] * gaps
        if r.gain_db is not None:
            cells += [
                f"{_SIGNS[str(r.gain_status)]}{r.gain_db:+.2f}",
                f"{r.gain_low:+.2f} to {r.gain_high:+.2f}",
            ]
        table.add_row(_target(r), r.code, *cells)
    return table


def _target(required: "Requirement") -> str:
    rate = getattr(required, required.target)
    return f"{rate:.3g}" if rate > 0.002 else f"{rate:.2e}".replace(".00", "")


def raw_ber_lines(required: Sequence["Requirement"]) -> list[Text]:
    """Each curve's last figure as drives and optical links state it, where that is how it was asked for."""
    lines = []
    for r in {(each.code_digest, *each.settings.values()): each for each in required}.values():
        if r.raw_ber and (r.target != "fer" or has_regions(r.settings)):
            line = f"{r.code} corrects a raw BER of {_SIGNS[r.status]}{r.raw_ber:.2e}"
            line += f" at {r.target.upper()} {_target(r)}"
            line += (
                f" ({r.raw_ber_low:.2e} to {r.raw_ber_high:.2e})"
                if r.status == "measured"
                else " (unsettled)"
            )
            lines.append(
                Text(line + (f"; the capacity's limit is {r.raw_ber_limit:.2e}." if r.raw_ber_limit else "."))
            )
    return lines
