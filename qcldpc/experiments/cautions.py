"""Warns of settings whose error rates are easily misread."""

import warnings
from collections.abc import Iterable

import numpy as np

from qcldpc.channels.names import symbol_bits
from qcldpc.channels.noise import frame_buffer
from qcldpc.codes.puncturing import warn_if_undecodable
from qcldpc.decode.weights_table import as_columns
from qcldpc.experiments.link import Link

#: So many LLRs show whether most of them saturate.
_VALUES = 4096


def warn_of_codes(links: Iterable[Link]) -> None:
    """Before any work."""
    for link in {link.code.digest: link for link in links}.values():
        code, modulation = link.code, link.curve.transmission.modulation
        warn_if_undecodable(code)
        rows, bits = code.origin.get("qm"), symbol_bits(modulation)
        if (
            "base_graph" in code.origin
            and modulation.endswith(("qam", "qpsk"))
            and max(rows or bits, 2) != bits
        ):
            warnings.warn(
                f"5G interleaves the bits of each {modulation} symbol in {bits} rows, and {code.name} "
                f"{'has no interleaver' if rows == 1 else f'has {rows}'}; the standard's name ends in "
                f"-qm{bits}",
                stacklevel=4,
            )


def warn_of_decoders(places: Iterable[tuple[Link, float]]) -> None:
    """Once for each link, at the least noisy of its levels."""
    quietest: dict[Link, float] = {}
    for link, level in places:
        quietest[link] = max(level, quietest.get(link, level), key=link.axis.decibels)
    cautions = (each for link, level in quietest.items() for each in (_saturation(link, level), _ties(link)))
    for caution in dict.fromkeys(filter(None, cautions)):
        warnings.warn(caution, stacklevel=4)


def _saturation(link: Link, level: float) -> str:
    decoder = link.curve.decoder
    if decoder.bits is None or decoder.step is None or link.channel.erases or link.curve.channel is None:
        return ""
    if "channel" in as_columns(decoder.weights):  # the step is then no longer that of the messages
        return ""
    link.channel.fill(llrs := frame_buffer(1, _VALUES), 0, 0, level, link.rate)
    sizes, largest = np.abs(llrs[0, : _VALUES // 2]), decoder.step * (2 ** (decoder.bits - 1) - 1)
    if (share := (sizes > largest + decoder.step / 2).mean()) <= 0.5:
        return ""
    return (
        f"at {link.axis.wording.format(float(f'{level:.3g}'))}, {share:.0%} of the channel's LLRs saturate "
        f"at {largest:g}, which can raise a floor a hundredfold; try a larger --step, or `qcldpc tune`"
    )


def _ties(link: Link) -> str:
    if link.curve.decoder.ties != "one" or link.encoder is not None:
        return ""
    return (
        "with the zero word, --ties one counts every tie as an error, as some papers do; "
        "--ties zero gives the rates of a sign bit on random codewords"
    )


def warn_of_outputs(link: Link) -> None:
    """Say what a floor must do without, where a user's decoder gives only its last word."""
    if not link.engine().graded:
        warnings.warn(
            f"the decoder {link.curve.decoder.rule} does not yield its posteriors after each iteration, so "
            "splitting has little to follow and failures that oscillate fit no class; its floors take longer",
            stacklevel=4,
        )
