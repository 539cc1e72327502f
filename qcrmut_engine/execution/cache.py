"""Keeping what was costly to compute, within a budget of memory."""

from collections import OrderedDict
from collections.abc import Hashable
from typing import Generic, TypeVar

T = TypeVar("T")

CACHE_BYTES = 256 << 20
"""What an executor may keep of the original's states, unless a few of them are larger."""


class Cache(Generic[T]):
    """Keeps the most recently used values that fit in so many bytes."""

    def __init__(self, room: int) -> None:
        self._room = room
        self._values: OrderedDict[Hashable, tuple[T, int]] = OrderedDict()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._values

    def __getitem__(self, key: Hashable) -> T:
        self._values.move_to_end(key)
        return self._values[key][0]

    def keep(self, key: Hashable, value: T, size: int) -> T:
        self._room += self._values.pop(key, (None, 0))[1] - size
        self._values[key] = value, size
        while self._room < 0 and len(self._values) > 1:
            self._room += self._values.popitem(last=False)[1][1]
        return value
