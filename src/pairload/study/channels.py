"""Seeded fading channels, as the power gains over noise that links take."""

import csv
import math
from functools import cache
from importlib import resources
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pairload.model import checks, limits
from pairload.model.arrays import Bools, Floats
from pairload.model.errors import InputError

Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None

TDL_PROFILES = ("TDL-A", "TDL-B", "TDL-C", "TDL-D", "TDL-E")


class _Profile(NamedTuple):
    delay: Floats  # in delay spreads
    power: Floats
    is_direct: Bools


def rayleigh_gains(
    subcarriers: int,
    *,
    taps: ArrayLike = 4,
    snr_db: float = 0.0,
    trials: int | None = None,
    seed: Seed = None,
) -> Floats:
    """One hop's gains under Rayleigh fading, with taps one sample apart.

    Parameters
    ----------
    subcarriers : int
        The width of the hop.
    taps : int or array, shape [tap]
        A count of equally strong taps, or each tap's linear power in any common unit.
    snr_db : float
        The expected SNR at a power of 1, in dB.
    trials : int, optional
        The number of independent draws, which makes a batch.
    seed : int, Generator or SeedSequence, optional
        For independent hops, give each its own seed or both the same ``Generator``.

    Returns
    -------
    array, shape [subcarrier] or [trial, subcarrier]
        Linear power gains over noise.

    Examples
    --------
    >>> rayleigh_gains(64, snr_db=10, trials=1000, seed=1).mean().round().item()
    10.0
    """
    width, batch = _shape(subcarriers, trials)
    if np.ndim(taps) == 0:
        powers = np.ones(checks.count("taps", taps, most=limits.MAX_SUBCARRIERS))
    else:
        powers = checks.magnitudes("taps", checks.real_array("taps", taps))
        if powers.ndim != 1 or not powers.any():
            raise InputError(f"taps must be a count or a list of powers, but it is {taps!r:.60}")
    amplitudes = _scattered(_generator(seed), batch, powers)
    folded = np.zeros((*batch, width), complex)  # a delay of a whole symbol turns no subcarrier
    for first in range(0, len(powers), width):
        part = amplitudes[..., first : first + width]
        folded[..., : part.shape[-1]] += part
    return _gains(np.fft.fft(folded), snr_db)


def tdl_gains(
    profile: str,
    subcarriers: int,
    *,
    delay_spread: float,
    spacing: float,
    snr_db: float = 0.0,
    trials: int | None = None,
    seed: Seed = None,
) -> Floats:
    """One hop's gains under a profile of 3GPP TR 38.901.

    Parameters
    ----------
    profile : str
        ``"TDL-A"`` to ``"TDL-E"``.
    subcarriers : int
        The width of the hop.
    delay_spread : float
        The RMS delay spread, in seconds.
    spacing : float
        The distance between subcarriers, in hertz.
    snr_db, trials, seed
        As for :func:`rayleigh_gains`.

    Returns
    -------
    array, shape [subcarrier] or [trial, subcarrier]
        Linear power gains over noise.

    Examples
    --------
    >>> tdl_gains("TDL-C", 1200, delay_spread=300e-9, spacing=15e3, seed=1).shape
    (1200,)
    """
    if str(profile).upper() not in TDL_PROFILES:
        raise InputError(f"profile must be one of {', '.join(TDL_PROFILES)}, but it is {profile!r}")
    taps = _profile(profile.upper())
    width, batch = _shape(subcarriers, trials)
    turns = checks.positive("delay_spread", delay_spread) * checks.positive("spacing", spacing)
    amplitudes = _scattered(_generator(seed), batch, taps.power)
    direct = np.sqrt(taps.power / taps.power.sum()) * np.exp(1j * np.angle(amplitudes))
    amplitudes = np.where(taps.is_direct, direct, amplitudes)
    response = np.zeros((*batch, width), complex)
    for tap, delay in enumerate(taps.delay):
        response += amplitudes[..., tap, None] * np.exp(
            -2j * np.pi * turns * delay * np.arange(width)
        )
    return _gains(response, snr_db)


def path_loss_snr_db(
    total_power: float, subcarriers: int, *, noise: float, distance: float, exponent: float = 3.0
) -> float:
    """The paper's mean SNR: a node's power shared evenly, over noise·distance^exponent.

    Parameters
    ----------
    total_power : float
        The node's power over all subcarriers, linear.
    subcarriers : int
        How many share it.
    noise : float
        The noise power on one subcarrier, in the same unit.
    distance : float
        The hop's length, as a multiple of the distance at which nothing is lost.
    exponent : float
        The path-loss exponent.

    Returns
    -------
    float
        The SNR in dB. Pass it as ``snr_db``; a power of 1 then stands for the even share.

    Examples
    --------
    >>> path_loss_snr_db(160.0, 16, noise=1e-3, distance=10.0)
    10.0
    """
    share = checks.positive("total_power", total_power) / checks.count("subcarriers", subcarriers)
    loss = checks.positive("exponent", exponent) * math.log10(checks.positive("distance", distance))
    return 10 * (math.log10(share / checks.positive("noise", noise)) - loss)


def _shape(subcarriers: int, trials: int | None) -> tuple[int, tuple[int, ...]]:
    width = checks.count("subcarriers", subcarriers, most=limits.MAX_SUBCARRIERS)
    if trials is None:
        return width, ()
    return width, (checks.count("trials", trials, most=limits.MAX_BATCH_SUBCARRIERS // width),)


def _generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number from 0 up, but it is {seed!r}") from None


def _scattered(
    rng: np.random.Generator, batch: tuple[int, ...], powers: Floats
) -> NDArray[np.complex128]:
    """Complex Gaussian taps whose expected powers sum to one."""
    parts = rng.standard_normal((*batch, len(powers), 2))
    return np.asarray((parts[..., 0] + 1j * parts[..., 1]) * np.sqrt(powers / (2 * powers.sum())))


def _gains(response: NDArray[np.complex128], snr_db: float) -> Floats:
    return (response.real**2 + response.imag**2) * checks.from_decibels("snr_db", snr_db)


@cache
def _profile(name: str) -> _Profile:
    text = resources.files(__package__).joinpath("tdl.csv").read_text(encoding="utf-8")
    rows = [row for row in csv.DictReader(text.splitlines()) if row["profile"] == name]
    return _Profile(
        np.array([float(row["normalised_delay"]) for row in rows]),
        np.array([10 ** (float(row["power_db"]) / 10) for row in rows]),
        np.array([row["fading"] == "los" for row in rows]),
    )
