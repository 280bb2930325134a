"""A binary heap in two arrays, least key first. The caller keeps its length."""

from pairload.model.arrays import Floats, Ints
from pairload.solver.runtime.marks import inlined


@inlined
def push(keys: Floats, items: Ints, length: int, key: float, item: int) -> int:
    """Add an item, and return the new length."""
    at = length
    while at > 0 and keys[(at - 1) // 2] > key:
        keys[at], items[at] = keys[(at - 1) // 2], items[(at - 1) // 2]
        at = (at - 1) // 2
    keys[at], items[at] = key, item
    return length + 1


@inlined
def pop(keys: Floats, items: Ints, length: int) -> int:
    """Remove the first item, and return the new length."""
    replace_first(keys, items, length - 1, keys[length - 1], items[length - 1])
    return length - 1


@inlined
def replace_first(keys: Floats, items: Ints, length: int, key: float, item: int) -> None:
    """Put an item in the place of the first."""
    at = 0
    while 2 * at + 1 < length:
        child = 2 * at + 1
        child += int(keys[min(child + 1, length - 1)] < keys[child])
        if keys[child] >= key:
            break
        keys[at], items[at] = keys[child], items[child]
        at = child
    keys[at], items[at] = key, item
