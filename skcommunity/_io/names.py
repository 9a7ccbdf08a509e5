"""Keep node ids as they were written."""

import numpy as np

from skcommunity._runtime import kernel

_LARGEST = 2**63 - 1
_MINUS, _ZERO = b"-0"


def as_names(ids: bytes | list[str]) -> np.ndarray:
    """Return integers if they would all print as written, and otherwise strings.

    ``ids`` is a list, or UTF-8 with a NUL after each id.
    """
    joined = ids if isinstance(ids, bytes) else "\0".join([*ids, ""]).encode()
    characters = np.frombuffer(joined, np.uint8)
    numbers = np.empty(len(joined) - np.count_nonzero(characters), np.int64)
    if isinstance(ids, list) and len(numbers) != len(ids):  # JSON's ids may hold NUL.
        return np.fromiter(ids, object, len(ids))
    if _parse_integers(characters, numbers):
        return numbers
    texts = joined.decode().split("\0") if isinstance(ids, bytes) else ids
    return np.fromiter(texts, object, len(numbers))


@kernel
def _parse_integers(characters: np.ndarray, numbers: np.ndarray) -> bool:
    """Fill ``numbers``; give up at the first id like 007, +7, -0 or seven."""
    i = 0
    for node in range(len(numbers)):
        negative = characters[i] == _MINUS
        i += negative
        first, value = i, 0
        while characters[i] != 0:
            digit = int(np.int64(characters[i])) - _ZERO
            if not 0 <= digit <= 9 or value > (_LARGEST - digit) // 10:
                return False
            value = 10 * value + digit
            i += 1
        if i == first or (characters[first] == _ZERO and (negative or i > first + 1)):
            return False
        numbers[node] = -value if negative else value
        i += 1
    return True
