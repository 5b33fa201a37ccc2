"""Plain decoders that share nothing with the package's: float64, or Python's exact integers in int64."""

import math
from fractions import Fraction

import numpy as np


def box_plus(a, b):
    """The LLR of the parity of two bits, in the form that is exact at any size."""
    correction = np.log1p(np.exp(-np.abs(a + b))) - np.log1p(np.exp(-np.abs(a - b)))
    return np.sign(a) * np.sign(b) * np.minimum(np.abs(a), np.abs(b)) + correction


def sum_product_check(incoming, decoder):
    certain = np.full_like(incoming[0], 1e6)
    before, after = [certain], [certain]
    for first, last in zip(incoming[:-1], incoming[:0:-1], strict=True):
        before.append(box_plus(before[-1], first))
        after.append(box_plus(after[-1], last))
    return np.minimum(box_plus(np.array(before), np.array(after[::-1])), decoder.clip)


def min_sum_check(incoming, decoder):
    outgoing = []
    for edge in range(len(incoming)):
        others = np.delete(incoming, edge, axis=0)
        least = np.abs(others).min(axis=0, initial=limit(decoder))
        if decoder.bits is None:
            size = decoder.scale * least - decoder.offset
        else:
            scale = Fraction(math.ceil(decoder.scale * 2**15), 2**15)
            size = (2 * least * scale.numerator + scale.denominator) // (2 * scale.denominator)
            size -= round(decoder.offset / decoder.step)
        outgoing.append(np.maximum(size, 0) * np.where(others < 0, -1, 1).prod(axis=0))
    return np.array(outgoing)


def min_star(a, b, decoder):
    def correction(x):
        llr = x * (decoder.step or 1)
        lines = np.maximum(np.maximum(0.6825 - 0.375 * llr, 0.5 - 0.1875 * llr), 0)
        return lines if decoder.bits is None else np.floor(lines / decoder.step + 0.5).astype(np.int64)

    return np.minimum(a, b) + correction(a + b) - correction(np.abs(a - b))


def min_star_check(incoming, decoder):
    sizes = np.abs(incoming)
    least, *rest = sizes if len(sizes) > 1 else [sizes[0], np.full_like(sizes[0], limit(decoder))]
    others = None
    for size in rest:
        least, larger = np.minimum(least, size), np.maximum(least, size)
        others = larger if others is None else min_star(others, larger, decoder)
    signs = np.where(incoming < 0, -1, 1)
    return np.where(sizes == least, others, min_star(others, least, decoder)) * signs * signs.prod(axis=0)


CHECKS = {
    "sum-product": sum_product_check,
    "min-sum": min_sum_check,
    "min-star": min_star_check,
    "self-corrected": min_sum_check,
}


def limit(decoder):
    if decoder.bits is None:
        return decoder.clip
    return min(2 ** (decoder.bits - 1) - 1, math.floor(decoder.clip / decoder.step))


def posteriors_by_iteration(matrix, llrs, decoder):
    """Yield the (frames, n) posteriors after 0, 1, 2... iterations; in steps, for fixed point."""
    checks = [row for row in np.split(matrix.indices, matrix.indptr[1:-1]) if len(row)]
    channel = np.asarray(llrs, np.float64).T
    if decoder.bits is not None:
        largest = 2 ** (decoder.bits - 1) - 1
        channel = np.rint(channel / decoder.step).clip(-largest, largest).astype(np.int64)
    messages, sent = ([np.zeros_like(channel[row]) for row in checks] for _ in range(2))
    posterior = channel.copy()

    def saturated(values):
        most = 2 ** (decoder.posterior_bits - 1) - 1
        return values if decoder.bits is None else values.clip(-most, most)

    while True:
        yield posterior.T.copy()
        for index, row in enumerate(checks):
            extrinsic = saturated(posterior[row] - messages[index])
            erased = (extrinsic * sent[index] < 0) & (decoder.rule == "self-corrected")
            sent[index] = np.where(erased, 0, extrinsic).clip(-limit(decoder), limit(decoder))
            messages[index] = CHECKS[decoder.rule](sent[index], decoder)
            if decoder.schedule == "layered":
                posterior[row] = saturated(extrinsic + messages[index])
        if decoder.schedule == "flooding":
            posterior = channel.copy()
            for row, message in zip(checks, messages, strict=True):
                posterior[row] += message
            posterior = saturated(posterior)


def gallager_b(matrix, llrs, decoder):
    """Decisions as +1, -1 or 0 after all iterations, by counting the checks against the received bit."""
    checks = [row for row in np.split(matrix.indices, matrix.indptr[1:-1]) if len(row)]
    received, degrees = np.sign(llrs).astype(int).T, np.bincount(matrix.indices, minlength=matrix.shape[1])
    heard = [{} for _ in received]

    def vote(variable, heard, without=None):
        votes = [message for check, message in heard[variable].items() if check != without]
        total, own = sum(votes, np.zeros_like(received[0])), received[variable]
        if len(votes) == degrees[variable] - (without is not None) and np.all(votes) and own.all():
            return np.where(sum(each != own for each in votes) > degrees[variable] / 2, -own, own)
        total += own * (without is not None)
        return np.where(total == 0, own, np.sign(total))

    for _ in range(decoder.iterations):
        source = heard if decoder.schedule == "layered" else [dict(each) for each in heard]
        for check, row in enumerate(checks):
            incoming = np.array([vote(variable, source, check) for variable in row])
            for edge, variable in enumerate(row):
                heard[variable][check] = np.delete(incoming, edge, axis=0).prod(axis=0)
    return np.array([vote(variable, heard) for variable in range(len(received))]).T


def decode(matrix, llrs, decoder):
    """Posteriors and iteration counts, with early stop. It has no coin: use it where no posterior is zero."""
    final, iterations = np.zeros(np.shape(llrs)), np.full(len(llrs), -1)
    for iteration, posterior in enumerate(posteriors_by_iteration(matrix, llrs, decoder)):
        satisfied = ~(matrix.astype(int) @ (posterior < 0).T % 2).any(axis=0)
        ending = (iterations < 0) & (satisfied | (iteration == decoder.iterations))
        final[ending], iterations[ending] = posterior[ending], iteration
        if (iterations >= 0).all():
            return final, iterations
