"""The modulation and coding schemes of standards, by MCS index from 0.

NR's tables are those of 3GPP TS 38.214, as tabulated in Sionna 2.2. A scheme's bits are those of
its constellation times its code rate.
"""

from itertools import chain


def _nr(rates: dict[int, tuple[float, ...]]) -> tuple[float, ...]:
    """From the code rates, in 1,024ths, of each constellation."""
    return tuple(
        chain(*([bits * rate / 1024 for rate in code_rates] for bits, code_rates in rates.items()))
    )


#: The bits of each scheme.
TABLES: dict[str, tuple[float, ...]] = {
    "wifi6": (
        1 * 1 / 2,
        2 * 1 / 2,
        2 * 3 / 4,
        4 * 1 / 2,
        4 * 3 / 4,
        6 * 2 / 3,
        6 * 3 / 4,
        6 * 5 / 6,
        8 * 3 / 4,
        8 * 5 / 6,
        10 * 3 / 4,
        10 * 5 / 6,
    ),
    "nr-table1": _nr(
        {
            2: (120, 157, 193, 251, 308, 379, 449, 526, 602, 679),
            4: (340, 378, 434, 490, 553, 616, 658),
            6: (438, 466, 517, 567, 616, 666, 719, 772, 822, 873, 910, 948),
        }
    ),
    "nr-table2": _nr(
        {
            2: (120, 193, 308, 449, 602),
            4: (378, 434, 490, 553, 616, 658),
            6: (466, 517, 567, 616, 666, 719, 772, 822, 873),
            8: (682.5, 711, 754, 797, 841, 885, 916.5, 948),
        }
    ),
    "nr-table3": _nr(
        {
            2: (30, 40, 50, 64, 78, 99, 120, 157, 193, 251, 308, 379, 449, 526, 602),
            4: (340, 378, 434, 490, 553, 616),
            6: (438, 466, 517, 567, 616, 666, 719, 772),
        }
    ),
}
