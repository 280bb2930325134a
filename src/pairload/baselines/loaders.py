"""Two classic loaders for one hop: each spreads a fixed number of whole bits over the tones.

Both take linear ``gains[problem, tone]``, in which 0 is a null; linear ``thresholds`` for 0, 1, …
B bits; and each problem's ``target`` of bits, which must be within reach, and ``budget`` of power.
They return ``bits[problem, tone]``, which sum to the target. Both assume that a further bit needs
about twice the SNR, and load a steeper table, such as a half-duplex one, poorly.
"""

import numpy as np

from pairload.model.arrays import Floats, Ints

_CHOW_ROUNDS = 10  # the method's own limit; more would leave fewer bits to mend


def chow(gains: Floats, thresholds: Floats, target: Ints, budget: Floats) -> Ints:
    """Chow, Cioffi and Bingham (1995): seek the margin at which rounded capacities meet the target.

    The gap is the mean, in decibels, of each threshold over Shannon's. Where the original gives
    up, with no tone in use, the margin falls until the best tone carries one bit.
    """
    most = len(thresholds) - 1
    tones = np.maximum(np.count_nonzero(gains, axis=1), 1)
    # No power, or no limit to it, gives no margin to start from; 1 on each tone stands in.
    power = np.where((budget > 0) & (budget < np.inf), budget, tones)
    log_snr = _log2(gains) + (np.log2(power) - np.log2(tones) - _log2_gap(thresholds))[:, None]
    log_margin = np.zeros(len(gains))
    for _ in range(_CHOW_ROUNDS):
        rates = np.logaddexp2(0, log_snr - log_margin[:, None])
        bits = np.minimum(np.floor(rates + 0.5), most)
        excess = bits.sum(axis=1) - target
        in_use = np.count_nonzero(bits, axis=1)
        if not excess.any():
            break
        stepped = log_margin + excess / np.maximum(in_use, 1)
        log_margin = np.where((in_use == 0) & (excess < 0), log_snr.max(axis=1), stepped)
    return _round_to_total(rates, most * (gains > 0), target)


def fischer_huber(gains: Floats, thresholds: Floats, target: Ints, budget: Floats) -> Ints:
    """Fischer and Huber (1996): give each tone log₂ of its gain, plus a share common to all.

    The original finds that share by dropping the tones whose rate is not positive, over and over.
    Mending the total undoes any common share, so the bits are the same without that search. Neither
    the budget nor the thresholds' values play a part.
    """
    rates = _log2(np.where(gains > 0, gains, 1.0))
    return _round_to_total(rates, (len(thresholds) - 1) * (gains > 0), target)


def _round_to_total(rates: Floats, most: Ints, target: Ints) -> Ints:
    """Round, then mend the total one bit at a time by the residues; the first of equal tones wins.

    That passes over the tones in the order of their fractions, again and again. So bisection finds
    the number of whole passes, and one sort settles the last.
    """
    whole = np.floor(rates).astype(np.int64)

    def after(passes: Ints) -> Ints:
        return np.asarray(np.clip(whole + passes[:, None], 0, most))

    fits = -whole.max(axis=1)
    too_many = (most - whole).max(axis=1) + 1
    while (too_many - fits > 1).any():
        middle = (fits + too_many) // 2
        is_within = after(middle).sum(axis=1) <= target
        fits = np.where(is_within, middle, fits)
        too_many = np.where(is_within, too_many, middle)
    bits = after(fits)
    order = np.argsort(np.where(after(fits + 1) > bits, whole - rates, np.inf), kind="stable")
    missing = target - bits.sum(axis=1)
    bits[np.arange(len(bits))[:, None], order] += np.arange(bits.shape[1]) < missing[:, None]
    return bits


def _log2_gap(thresholds: Floats) -> float:
    bits = np.arange(1, len(thresholds))
    return float(np.mean(np.log2(thresholds[1:] / (2.0**bits - 1))))


def _log2(values: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log2(values)
