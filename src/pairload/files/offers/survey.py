"""Put layouts, values and meanings together, and keep the readings that really work."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from pairload.files import access, contents, formats
from pairload.files.access import PathLike
from pairload.files.channels import header_flag, row_conditions
from pairload.files.meaning import doubts, hop_choice, roles
from pairload.files.meaning.conversion import Settings
from pairload.files.meaning.extraction import Extraction, Request, extract
from pairload.files.meaning.series import Series
from pairload.files.offers import units, values
from pairload.files.tables.splitting import Layout
from pairload.model.errors import InputError
from pairload.model.limits import MAX_FILE_BYTES, MAX_MAGNITUDE

#: The level that is offered for values that are not over noise.
MEAN_SNR_DB = 20
_MOST_OFFERS = 8
#: The options that settle a table's layout, with each of their values in words.
_LAYOUTS = {
    "header": {"yes": "the first row is a heading", "no": "the first row holds values"},
    "decimal": {"point": "commas do not mark decimals", "comma": "commas mark decimals"},
}


@dataclass(frozen=True)
class Offer:
    """One way to read a file, which has been tried."""

    #: For ``read_channels``.
    arguments: dict[str, Any]
    reasons: list[str]
    result: Extraction


class Survey:
    """One file, which is read once, and so may be a pipe.

    ``given`` holds those of ``decimal``, ``header`` and ``where`` that the user has settled.
    """

    def __init__(self, path: PathLike, given: Mapping[str, Any]) -> None:
        data = access.read_bytes(path, MAX_FILE_BYTES)
        suffix = Path(path).suffix.lower()
        self._parse = cache(lambda layout: formats.parse(data, suffix, layout))
        self._described: dict[tuple[Layout, str], list[Series]] = {}
        self._stem = Path(path).stem
        #: Why readings failed, and what was doubted in those that did not.
        self._messages: list[str] = []
        layouts = [dict(given)]
        #: The plausible readings, the likeliest first.
        self.offers = self._offers(layouts)
        # Each message names the option that settles it.
        for name, choices in _LAYOUTS.items():
            if name not in given and any(f"--{name} " in message for message in self._messages):
                layouts = [layout | {name: value} for layout, value in product(layouts, choices)]
                self.offers = self._offers(layouts) or self.offers
        likeliest = self.offers[0].arguments if self.offers else given
        #: What the file holds, in the likeliest layout.
        self.found = self._found({**likeliest, "where": given.get("where")})
        #: Why nothing is offered, if a reading was tried.
        self.obstacle = "" if self.offers else next(iter(self._messages), "")

    def _offers(self, layouts: list[dict[str, Any]]) -> list[Offer]:
        """Every meaning of the two likeliest choices of values, and the likeliest of the others."""
        ranked = []
        for layout in layouts:
            settled = [_LAYOUTS[name][layout[name]] for name in _LAYOUTS if name in layout]
            reasons = settled if len(layouts) > 1 else []
            for place, offers in enumerate(self._by_selection(layout, reasons)):
                for rank, offer in enumerate(offers if place < 2 else offers[:1]):
                    ranked.append((place + rank, place, offer))
        ranked.sort(key=lambda entry: entry[:2])
        return [offer for *_, offer in ranked[:_MOST_OFFERS]]

    def _by_selection(self, layout: dict[str, Any], reasons: list[str]) -> Iterator[list[Offer]]:
        try:
            found = self._found(layout)
        except InputError as error:
            self._messages.append(str(error))
            return
        self._messages += [one.first_fault for one in found if one.first_fault and not one.is_text]
        for selection in values.selections(found):
            arguments = {"single_hop": selection.hops == 1} | layout | selection.arguments
            arguments["where"] = [*layout.get("where", ()), *selection.arguments.get("where", ())]
            if offers := list(self._by_meaning(arguments, [*reasons, selection.reason])):
                yield offers

    def _by_meaning(self, arguments: dict[str, Any], reasons: list[str]) -> Iterator[Offer]:
        request = _request(arguments)
        try:
            found = self._found(arguments)
            hops = hop_choice.choose_hops(found, request.hops, (), request.complex_axis).hops
        except InputError as error:
            self._messages.append(str(error))
            return
        for meaning in units.meanings(hops, found, self._stem):
            try:
                yield self._tried(arguments | meaning.arguments, [*reasons, meaning.reason], hops)
            except InputError as error:
                self._messages.append(str(error))

    def _tried(self, arguments: dict[str, Any], reasons: list[str], hops: list[Series]) -> Offer:
        """The offer, with a level if its values are not over noise."""
        found = self._found(arguments)
        request = _request(arguments)
        settings = Settings(
            unit=arguments.get("unit"),
            scale=arguments.get("scale"),
            offset=arguments.get("offset"),
            nulls=(arguments["null"],) if "null" in arguments else (),
            fft=arguments.get("fft"),
        )
        result = None
        if not any(roles.is_s_parameter(one) or one.is_absolute for one in hops):
            result = extract(found, request, settings, self._stem)
        if result is None or any(doubts.is_below_noise(hop.gains) for hop in result.hops):
            arguments = arguments | {"mean_snr_db": MEAN_SNR_DB}
            result = extract(found, request, replace(settings, mean_snr_db=MEAN_SNR_DB), self._stem)
        if max(hop.gains.max() for hop in result.hops) > MAX_MAGNITUDE**0.5:
            raise InputError(f"{hops[0].title!r} is too large to be gains")
        self._messages += result.doubts
        return Offer(arguments, reasons, result)

    def _found(self, arguments: Mapping[str, Any]) -> list[Series]:
        """The series as ``read_channels`` would find them with these arguments."""
        layout = Layout(
            mark=arguments.get("decimal"),
            header=header_flag(arguments.get("header")),
            in_decibels=arguments.get("unit") == "db",
            one_hop=arguments.get("single_hop", False),
        )
        conditions = row_conditions(arguments.get("where"))
        key = layout, repr(conditions)
        if key not in self._described:
            self._described[key] = contents.described(self._parse(layout), conditions)
        return self._described[key]


def _request(arguments: Mapping[str, Any]) -> Request:
    numbers = [1] if arguments["single_hop"] else [1, 2]
    hops = {number: arguments.get(f"hop{number}") for number in numbers}
    return Request(hops=hops, complex_axis=arguments.get("complex_axis"))
