"""Print the tables of ``docs/performance.md``. Run nothing else on the machine meanwhile."""

import argparse
from functools import partial
from pathlib import Path

from benchmarks import proofs, scaling, speed, waterfilling
from benchmarks.timing import HEADING

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", help="run only these, such as one_node or small")
parser.add_argument("--quick", action="store_true", help="fewer draws")
parser.add_argument("--plot", metavar="FILE", help="also draw time against N")
parser.add_argument(
    "--tables",
    type=Path,
    default=Path("../shared/data/gains"),
    metavar="DIR",
    help="measured channels; their rows are left out if it is absent",
)
given = parser.parse_args()

parts = {part.__name__: part for part in (*speed.PARTS, proofs.fading, waterfilling.waterfilling)}
if given.tables.is_dir():
    parts |= {
        part.__name__: partial(part, folder=given.tables)
        for part in (speed.wide_tables, proofs.tables)
    }
if unknown := set(given.parts) - set(parts):
    parser.error(f"{', '.join(unknown)} is not among {', '.join(parts)}")

print(HEADING)
for name in given.parts or parts:
    for row in parts[name](1 if given.quick else 5):
        print(row.markdown(), flush=True)
if given.plot:
    scaling.plot(given.plot)
