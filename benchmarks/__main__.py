"""Print the table of ``docs/performance.md``, then our goals. Run nothing else meanwhile."""

import argparse
from functools import partial
from pathlib import Path

from benchmarks import (
    batches,
    features,
    first_run,
    growth,
    mix,
    proofs,
    release,
    scaling,
    speed,
    typical,
    users,
    waterfilling,
)
from benchmarks.timing import HEADING

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", help="run only these, such as typical or real_modes")
parser.add_argument("--quick", action="store_true", help="fewer draws")
parser.add_argument("--plot", metavar="FILE", help="also draw time against N")
parser.add_argument(
    "--tables",
    type=Path,
    default=Path("../shared/data/gains"),
    metavar="DIR",
    help="measured channels; their rows are left out if it is absent",
)
parser.add_argument(
    "--against", metavar="PYTHON", help="the interpreter of another installation to compare with"
)
given = parser.parse_args()

modules = first_run, mix, users, speed, growth, batches, proofs, features, waterfilling
parts = {part.__name__: part for module in modules for part in module.PARTS}
if given.tables.is_dir():
    parts |= {
        part.__name__: partial(part, folder=given.tables)
        for part in (speed.wide_tables, proofs.tables)
    }
if given.against:
    parts["release"] = partial(release.release, python=given.against)
chosen, count = given.parts or ["typical", *parts], 1 if given.quick else 5
if unknown := set(chosen) - {"typical", *parts}:
    parser.error(f"{', '.join(unknown)} is not among typical, {', '.join(parts)}")

if "typical" in chosen or given.plot:
    measured = list(typical.measure(count))
    print(*typical.lines(measured), "", sep="\n", flush=True)
    if given.plot:
        scaling.plot(measured, given.plot)
if goals := [name for name in chosen if name in parts]:
    print(HEADING)
    for name in goals:
        for row in parts[name](count):
            print(row.markdown(), flush=True)
