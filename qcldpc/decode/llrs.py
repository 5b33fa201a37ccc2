"""Decodes a user's own LLRs."""

import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from qcldpc.channels.noise import derive_key, frame_buffer
from qcldpc.codes.code import Code
from qcldpc.codes.files import load_code
from qcldpc.decode.engine import Engine, Graphs, block_frames
from qcldpc.decode.results import Results
from qcldpc.decode.rules.rule import CERTAIN
from qcldpc.decode.settings import Decoder
from qcldpc.errors import InputError, require_integer

#: Of a batch's failed frames, so many are checked for LLRs that are too strong.
_FAILURES_EXAMINED = 8


class Decoded(NamedTuple):
    """Each field has the batch's shape, and `bits` and `posteriors` a last axis of n."""

    bits: np.ndarray
    posteriors: np.ndarray
    #: 0 if the hard decisions were a codeword already, and the limit for a frame that failed.
    iterations: np.ndarray
    #: Whether `bits` satisfies every check.
    converged: np.ndarray


def decode_llrs(code: Any, llrs: Any, *, decoder: Decoder | None = None, seed: int = 0) -> Decoded:
    """Decode one frame of n LLRs, ln P(0)/P(1), or an array of frames along the last axis.

    Zero is an erasure, and an infinite value counts as 1e30. Punctured and shortened columns have their
    place among the n. `seed` and a frame's place in the batch settle any posterior of exactly zero.
    A warning says if the values look like bits, or if a frame failed with LLRs far above the decoder's clip.

    >>> decode_llrs(np.array([[1, 1, 1]]), [2, 3, -1]).bits
    array([0, 0, 0], dtype=uint8)
    """
    code, decoder = load_code(code), decoder or Decoder()
    values = checked_llrs(llrs, code.n)
    frames = values.reshape(-1, code.n)
    engine = Engine(Graphs(code), decoder, frames=len(frames))
    results = decode_frames(code, engine, frames, seed, posteriors=True)
    batch = values.shape[:-1]
    return Decoded(
        results.words.reshape(values.shape),
        (results.posteriors * np.float32(decoder.step or 1)).reshape(values.shape),
        results.iterations.reshape(batch)[()],
        results.converged.reshape(batch)[()],
    )


def checked_llrs(llrs: Any, width: int) -> np.ndarray:
    try:
        values = np.asarray(llrs)
    except ValueError:
        raise InputError("the frames of LLRs differ in length") from None
    if values.dtype.kind not in "fiu":
        raise InputError(f"LLRs must be real numbers, not {values.dtype}")
    if values.shape[-1:] != (width,):
        raise InputError(f"a frame needs {width} LLRs along the last axis, but the shape is {values.shape}")
    if np.isnan(values).any():
        raise InputError(f"NaN among the LLRs, first at index {np.argwhere(np.isnan(values))[0].tolist()}")
    if values.size and ((values == 0) | (values == 1)).all():
        warnings.warn(
            "every value is 0 or 1: these look like bits, not LLRs. An LLR is positive for bit 0, negative "
            "for bit 1, and 0 for an erasure",
            stacklevel=3,
        )
    return values


def decode_frames(
    code: Code, engine: Engine, frames: np.ndarray, seed: int, first: int = 0, *, posteriors: bool = False
) -> Results:
    """Decode rows of n LLRs, which are those of a longer run from index `first` on."""

    def blocks() -> Iterator[np.ndarray]:
        size = block_frames(code.n)
        for start in range(0, len(frames), size):
            part = frames[start : start + size]
            block = frame_buffer(len(part), code.n)
            block[:, : code.n] = part.astype(np.float64).clip(-CERTAIN, CERTAIN)
            block[:, list(code.shortened)] = CERTAIN
            yield block

    coins = (derive_key("coins", require_integer("seed", seed, 0)) >> 1) + first + np.arange(len(frames))
    results = engine.run(blocks(), coins, words=True, posteriors=posteriors)
    decoder, failed = engine.decoder, np.flatnonzero(~results.converged)[:_FAILURES_EXAMINED]
    if decoder.bits is None and any(
        _outweighs_clip(code, frames[frame], results.words[frame], decoder.clip) for frame in failed
    ):
        warnings.warn(
            f"a frame failed whose LLRs lie far above the clip of {decoder.clip:g}, which bounds what a "
            "check can say against them; scale the LLRs down, or raise the clip",
            stacklevel=3,
        )
    return results


def _outweighs_clip(code: Code, llrs: np.ndarray, word: np.ndarray, clip: float) -> bool:
    """Whether most LLRs are past the clip, or that of a bit which fails all its checks, two or more.

    Erased and certain bits are meant as they are, and do not count.
    """
    sizes = np.abs(llrs.astype(np.float64))
    soft = (sizes > 0) & (sizes < CERTAIN)
    soft[list(code.shortened)] = False
    degrees = np.bincount(code.matrix.indices, minlength=code.n)
    accused = (code.matrix.T @ (code.matrix @ word.astype(np.int64) % 2) == degrees) & (degrees > 1)
    strong = soft & (sizes > clip)
    return bool(2 * strong.sum() > soft.sum() or (strong & accused).any())
