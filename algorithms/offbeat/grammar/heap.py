"""A priority queue in one array, so that it lasts from one call of a kernel to the next.

Items come out by falling priority, and of equal ones the lowest item first. Both are under 2³¹.
Entry 0 holds the size.
"""

import numpy as np

from offbeat.arrays import Ints
from offbeat.numerics.jit import kernel

_LAST_ITEM = 2**32 - 1


def empty_heap(capacity: int) -> Ints:
    return np.zeros(capacity + 1, np.int64)


@kernel
def push(heap: Ints, priority: int, item: int) -> None:
    """O(log size)."""
    key = (priority << 32) + _LAST_ITEM - item
    heap[0] += 1
    slot = heap[0]
    while slot > 1 and heap[slot // 2] < key:
        heap[slot] = heap[slot // 2]
        slot //= 2
    heap[slot] = key


@kernel
def pop(heap: Ints) -> tuple[int, int]:
    """Remove the first item, and return its priority and it. O(log size)."""
    first, key = heap[1], heap[heap[0]]
    heap[0] -= 1
    slot = 1
    while 2 * slot <= heap[0]:
        child = 2 * slot
        if child < heap[0] and heap[child + 1] > heap[child]:
            child += 1
        if heap[child] <= key:
            break
        heap[slot] = heap[child]
        slot = child
    heap[slot] = key
    return first >> 32, _LAST_ITEM - (first & _LAST_ITEM)
