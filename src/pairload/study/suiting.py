"""Which settings and methods of a study go together, found out before any work is done."""

from pairload.api.comparing import ceiling
from pairload.api.members.rivals import RIVALS
from pairload.api.methods import METHODS, WATERFILL
from pairload.model.errors import InputError
from pairload.study.point import Point

_NEEDS = {
    "round-robin": "users or relays",
    "rhee-cioffi": 'users, relay = "none" and fair = true',
    "babs-acg": 'users, relay = "none" and a rate',
}


def default_methods(points: list[Point]) -> list[str]:
    """Those that suit every point, but for the slow subgradient method and the ceiling."""
    suited = [set(_suited_methods(point)) for point in points]
    common = set.intersection(*suited) - {"subgradient", WATERFILL}
    return [method for method in (*METHODS, *RIVALS) if method in common]


def require_solvable(point: Point, methods: list[str]) -> None:
    """Check the settings against each other and the methods, and try one draw."""
    _require_consistent(point)
    if point.has_two_budgets and (unfit := {"subgradient", WATERFILL}.intersection(methods)):
        raise InputError(f'the method {min(unfit)} takes one budget, but limit = "each" gives two')
    suited = _suited_methods(point)
    for method in methods:
        if method not in suited:
            needs = _NEEDS.get(method, "one user, one relay at most, and no rate")
            raise InputError(
                f"the method {method} needs {needs}; here the choices are {', '.join(suited)}"
            )
    modes = point.mode_table()
    link = point.link(1, [0])
    if WATERFILL in methods:
        ceiling(link, modes, point.whole_budget())
    paths_each = point.subcarriers // (point.users or 1)
    if point.target_bits() > paths_each * modes.bits[-1]:
        whom = f" for each of {point.users} users" if point.users else ""
        raise InputError(
            f"rate = {point.rate:g} asks for {point.target_bits()} bits{whom}, but "
            f"{paths_each} subcarriers carry at most {paths_each * modes.bits[-1]:g}"
        )


def _require_consistent(point: Point) -> None:
    has_no_relay = point.relay == "none"
    faults = {
        'direct_snr_db does not go with relay = "none", whose hop has snr1_db': (
            has_no_relay and point.direct_snr_db is not None
        ),
        "users and relays must not both be given": point.users and point.relays,
        'relays does not go with relay = "none"': has_no_relay and point.relays,
        "spread_db needs users or relays": point.spread_db and not point.share,
        "fair needs users": point.fair and not point.users,
        "rate asks for the least power, so it does not go with fair": point.fair and point.rate,
        f'limit = "each" gives two budgets, so it does not go with {point.share or "rate"}': (
            point.has_two_budgets and (point.share or point.rate)
        ),
    }
    for message, applies in faults.items():
        if applies:
            raise InputError(message)


def _suited_methods(point: Point) -> list[str]:
    if point.share is None:
        return ["optimal"] if point.rate else [*METHODS, WATERFILL]
    methods = ["optimal", "round-robin"]
    if point.relay == "none" and point.fair:
        methods.append("rhee-cioffi")
    if point.relay == "none" and point.rate:
        methods.append("babs-acg")
    return methods
