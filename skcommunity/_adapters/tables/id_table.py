"""A hash table that numbers text ids as they first appear, without making strings."""

import secrets
from typing import NamedTuple

import numpy as np

from skcommunity._adapters.tables.intrinsics import borrowed, word_at
from skcommunity._runtime import inline, kernel, mix_bits, prefetch

_ZERO = ord("0")
_LOW_HALF = np.uint64(2**32 - 1)
_ONE, _TOP_BIT = np.uint64(1), np.uint64(2**63)
_EVEN_BYTES, _EVEN_PAIRS = np.uint64(0x00FF00FF00FF00FF), np.uint64(0x0000FFFF0000FFFF)
EACH_BYTE = np.uint64(0x0101010101010101)
# Ids wait in batches of this size while their slots are fetched from memory.
BATCH = 256
_SLOTS_PER_LINE = 4


class Known(NamedTuple):
    """The number plus 1 of each id met so far, or 0.

    Small integers have it at their place in ``by_value``. Other ids are in the hash
    table ``slots``, whose rows are a key with the number as its last 32 bits.
    """

    by_value: np.ndarray
    slots: np.ndarray


class IdTable:
    """The ids met so far; integers below ``n_values`` need no hashing.

    An id arrives as a row of four words: its key, with its place in an array of
    numbers as the last 32 bits, and then a span that says where it was found.
    """

    def __init__(self, n_values: int = 0) -> None:
        # No result depends on the seed, but ids cannot be made to collide.
        self.seed = secrets.randbits(63)
        self.known = Known(np.zeros(n_values, np.int32), _empty_slots(0))
        self._spans = np.empty((0, 2), np.int64)
        self._n_ids = 0

    @property
    def spans(self) -> np.ndarray:
        """Where each id was first found."""
        return self._spans[: self._n_ids]

    def add(self, ids: np.ndarray, numbers: np.ndarray) -> None:
        """Write the number of each id to its place in ``numbers``."""
        at_most = self._n_ids + len(ids)
        if 2 * at_most > len(self.known.slots) and _any_hashed(ids):
            slots = _empty_slots(at_most)
            _move_slots(self.known.slots, slots)
            self.known = self.known._replace(slots=slots)
        if at_most > len(self._spans):
            spans = np.empty((4 * at_most, 2), np.int64)
            spans[: self._n_ids] = self.spans
            self._spans = spans
        self._n_ids = _add_ids(ids, self.known, self._spans, self._n_ids, numbers)

    def number_pairs(self, text: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """Return the numbers of two columns' cells, row by row.

        ``offsets`` has a row for each column, and ``text`` ends with 8 zeros. The
        span of a new id is its column and its row.
        """
        ids = np.empty((2 * (offsets.shape[1] - 1), 4), np.uint64)
        _hash_pairs(text, offsets, self.seed, ids)
        numbers = np.empty(len(ids), np.int32)
        self.add(ids, numbers)
        return numbers


def _empty_slots(n_ids: int) -> np.ndarray:
    """Return a hash table that ``n_ids`` fill by half, aligned with the cache."""
    size = _SLOTS_PER_LINE << (2 * n_ids // _SLOTS_PER_LINE).bit_length()
    words = np.zeros(2 * size + 8, np.uint64)
    return words[-words.ctypes.data % 64 // 8 :][: 2 * size].reshape(size, 2)


def _any_hashed(unknown: np.ndarray) -> bool:
    """Return whether some of these ids need a slot."""
    return bool(unknown[:, 1].max(initial=0) >= _TOP_BIT)


@kernel
def _hash_pairs(
    text: np.ndarray, offsets: np.ndarray, seed: int, ids: np.ndarray
) -> None:
    text = borrowed(text)
    for place in range(len(ids)):
        column, row = place & 1, place >> 1
        first, last = offsets[column, row], offsets[column, row + 1]
        # Unlike a file's ids, these may be empty or hold NUL, so the length counts.
        salt = np.int64(mix_bits(np.uint64(seed) + np.uint64(last - first)) >> _ONE)
        if first == last:
            first, last = len(text) - 8, len(text)
        high, low = key_of(text, (first, last), int(salt), 0)
        ids[place, 0], ids[place, 1] = high, low | np.uint64(place)
        ids[place, 2], ids[place, 3] = column, row


@inline
def byte_at(text: np.ndarray, i: int) -> int:
    """Return a byte as an integer."""
    # An unsigned index saves the test for a negative one.
    return int(np.int64(text[np.uint64(i)]))


@inline
def key_of(
    text: np.ndarray, span: tuple[int, int], seed: int, n_values: int
) -> tuple[np.uint64, np.uint64]:
    """Return an integer id below ``n_values`` and 0, or else two words of hash.

    The 95 random bits of the hash stand in for the id, whose text is not compared.
    """
    first, last = span
    word = _last_bytes(text, first, last)
    if last - first <= 8 and (last - first == 1 or byte_at(text, first) != _ZERO):
        value = _decimal_value(word, last - first)
        if value < np.uint64(n_values):
            return value, np.uint64(0)
    high, low = mix_bits(np.uint64(seed) ^ word), mix_bits(~np.uint64(seed) + word)
    while first + 8 < last:
        first += 8
        word = _last_bytes(text, first, last)
        high, low = mix_bits(high ^ word), mix_bits(low + word)
    return high, low & ~_LOW_HALF | _TOP_BIT


@inline
def _last_bytes(text: np.ndarray, first: int, last: int) -> np.uint64:
    """Return up to 8 bytes from ``first`` on, as the last bytes of a word."""
    back = max(first + 8 - len(text), 0)  # Only at the very end of the file.
    word = word_at(text, first - back) >> np.uint64(8 * back)
    return word << np.uint64(8 * max(first + 8 - last, 0))


@inline
def _decimal_value(word: np.uint64, length: int) -> np.uint64:
    """Return the value of a word's last bytes, or a huge one if any is no digit."""
    digits = word ^ EACH_BYTE * np.uint64(_ZERO) << np.uint64(64 - 8 * length)
    if (digits | digits + EACH_BYTE * np.uint64(6)) & EACH_BYTE * np.uint64(0xF0):
        return _TOP_BIT
    # Each step joins neighbours: into numbers of two digits, then four, then eight.
    digits = digits * np.uint64(10 << 8 | 1) >> np.uint64(8)
    digits = (digits & _EVEN_BYTES) * np.uint64(100 << 16 | 1) >> np.uint64(16)
    return (digits & _EVEN_PAIRS) * np.uint64(10_000 << 32 | 1) >> np.uint64(32)


@inline
def fetch(known: Known, high: np.uint64, low: np.uint64) -> None:
    """Ask for the memory in which a key is about to be looked up."""
    if low < _TOP_BIT:
        prefetch(known.by_value, high)
    else:
        prefetch(known.slots, _home(known.slots, high))


@inline
def _number_plus_one(known: Known, high: np.uint64, low: np.uint64) -> np.uint64:
    if low < _TOP_BIT:
        return np.uint64(known.by_value[high])
    # Nearly every id lies in its home line, which is searched without a branch.
    slots, home, found = known.slots, _home(known.slots, high), np.uint64(0)
    for i in range(_SLOTS_PER_LINE):
        slot = home + np.uint64(i)
        same = (slots[slot, 0] == high) & (slots[slot, 1] ^ low <= _LOW_HALF)
        found |= slots[slot, 1] * np.uint64(same)
    if found == 0:
        found = slots[_find_slot(slots, high, low), 1]
    return found & _LOW_HALF


@inline
def look_up(known: Known, unknown: np.ndarray, size: int, numbers: np.ndarray) -> int:
    """Resolve the batch after ``unknown[:size]``; its misses add to the size."""
    for row in range(np.uint64(size), np.uint64(size + BATCH)):
        found = _number_plus_one(known, unknown[row, 0], unknown[row, 1])
        numbers[unknown[row, 1] & _LOW_HALF] = found - _ONE
        if found == 0:
            for field in range(4):
                unknown[size, field] = unknown[row, field]
            size += 1
    return size


@kernel
def _add_ids(
    unknown: np.ndarray,
    known: Known,
    spans: np.ndarray,
    n_nodes: int,
    numbers: np.ndarray,
) -> int:
    """Give ids numbers as they first appear, note ``spans`` and return the count."""
    known = Known(borrowed(known.by_value), borrowed(known.slots))
    for row in range(len(unknown)):
        ahead = min(row + 32, len(unknown) - 1)
        fetch(known, unknown[ahead, 0], unknown[ahead, 1])
        high, low = unknown[row, 0], unknown[row, 1]
        found = _number_plus_one(known, high, low)
        if found == 0:
            spans[n_nodes, 0], spans[n_nodes, 1] = unknown[row, 2], unknown[row, 3]
            n_nodes += 1
            found = np.uint64(n_nodes)
            if low < _TOP_BIT:
                known.by_value[high] = found
            else:
                slot = _find_slot(known.slots, high, low)
                known.slots[slot, 0], known.slots[slot, 1] = (
                    high,
                    low & ~_LOW_HALF | found,
                )
        numbers[low & _LOW_HALF] = found - _ONE
    return n_nodes


@kernel
def _move_slots(old: np.ndarray, new: np.ndarray) -> None:
    """Fill a larger hash table from a smaller one."""
    for slot in range(len(old)):
        if old[slot, 1] != 0:
            free = _find_slot(new, old[slot, 0], old[slot, 1])
            new[free, 0], new[free, 1] = old[slot, 0], old[slot, 1]


@inline
def _home(slots: np.ndarray, high: np.uint64) -> np.uint64:
    """Return the first slot of the cache line at which a key's search starts."""
    return high & np.uint64(len(slots) - _SLOTS_PER_LINE)


@inline
def _find_slot(slots: np.ndarray, high: np.uint64, low: np.uint64) -> np.uint64:
    mask = np.uint64(len(slots) - 1)
    slot = _home(slots, high)
    while slots[slot, 1] != 0 and (
        slots[slot, 0] != high or slots[slot, 1] ^ low > _LOW_HALF
    ):
        slot = (slot + _ONE) & mask
    return slot
