"""Figures 1 and 2 of the paper, drawn from a real channel in its setting."""

from typing import TYPE_CHECKING

import numpy as np

from pairload.api.solving import frontier, max_rate
from pairload.api.tracing import subgradient
from pairload.model.links.kinds import AmplifyForward
from pairload.model.modes.table import Modes
from pairload.report import style
from pairload.study.channels import rayleigh_gains

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUBCARRIERS = 16
_BUDGET = float(_SUBCARRIERS)
_SEED = 2  # these figures explain a method, so they keep one channel on which it shows well
_MODES = Modes.shannon(5, half_duplex=True)


def staircase_figure() -> "Figure":
    """Figure 1: the most bits against the budget, and the dual line that touches it."""
    power = frontier(_link(), _MODES).power
    best = max_rate(_link(), _MODES, _BUDGET)
    bits = np.arange(len(power))
    budgets = np.array([0.0, 2 * _BUDGET])
    figure = style.new_figure(5.4, 4)
    axes = figure.subplots()
    axes.step(power, bits, where="post", label=r"$B^*(P_t)$", **style.line(0))
    price = 1 / (power[best.total_bits + 1] - power[best.total_bits])
    dual = best.total_bits + price * (budgets - best.total_power)
    axes.plot(budgets, dual, label=r"Dual function $g(\lambda^*)$", **style.line(1, marked=False))
    axes.axvline(_BUDGET, label="Budget", color="0.4", linestyle=":")
    axes.plot(best.total_power, best.total_bits, "k*", markersize=12, label="Optimum")
    axes.set(xlim=budgets, ylim=(0, dual[1]), yticks=range(0, int(dual[1]) + 1, 2))
    style.label(axes, "Power budget (linear)", "Total bits")
    axes.legend(loc="lower right")
    return figure


def price_figure() -> "Figure":
    """Figure 2: power against λ, with the subgradient's steps up to the early stop."""
    power = frontier(_link(), _MODES).power
    optimum = max_rate(_link(), _MODES, _BUDGET)
    jumps = 1 / np.diff(power)  # the λ below which each further bit is worth its power
    best = float(jumps[optimum.total_bits])
    trace = subgradient(_link(), _MODES, _BUDGET, start=2.6 * best, step=1.2 * best / _BUDGET)
    figure = style.new_figure(5.4, 4)
    axes = figure.subplots()
    axes.step(
        jumps, power[1:], where="post", label=r"$P^*(\lambda)$", **style.line(0, marked=False)
    )
    axes.axhline(_BUDGET, label="Budget", color="0.4", linestyle=":")
    axes.axvline(best, label=r"$\lambda^*$", color="0.4", linestyle="-.", linewidth=0.8)
    axes.plot(trace.price, trace.power, label="Subgradient steps", **style.line(1))
    for count, point in enumerate(zip(trace.price, trace.power, strict=True)):
        axes.annotate(str(count), point, xytext=(3, 6), textcoords="offset points", fontsize=8)
    if trace.stopped_early:
        ring = {"markersize": 11, "markerfacecolor": "none", "color": style.COLOURS[2]}
        axes.plot(trace.price[-2:], trace.power[-2:], "o", label="Early stop (Theorem 2)", **ring)  # type: ignore[arg-type]
    axes.set(xlim=(0.4 * best, 2.8 * best), ylim=(0, 1.8 * _BUDGET))
    style.label(axes, "Multiplier λ (bits per unit of power)", "Total power (linear)")
    axes.legend(loc="upper right")
    return figure


def _link() -> AmplifyForward:
    hop1, hop2 = rayleigh_gains(_SUBCARRIERS, snr_db=10, trials=2, seed=_SEED)
    return AmplifyForward(hop1, hop2, source_power=1.0)
