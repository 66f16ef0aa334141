"""Writes Python values as the text that a flag takes. Numbers keep every digit."""

import numbers
import os
from collections.abc import Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from cavistat._errors import UsageError


class Flag(NamedTuple):
    """What the build has read from a command's declaration."""

    name: str  # as typed: "--fit-range"
    kind: str  # a commands::Flag::Kind, or "result" for a value that may name the file of a result
    separator: str  # between the parts of one value; empty if it has no parts


def items_of(value: Any) -> list[Any] | None:
    """The items of a list, a tuple, an array or the like; None for a single value."""
    if isinstance(value, np.ndarray):
        return value.tolist() if value.ndim > 0 else None
    if isinstance(value, str | bytes | Mapping | Set) or not np.iterable(value):
        return None
    return list(value)


def words_of(keyword: str, flag: Flag, value: object) -> list[str]:
    """One for each time that the flag would be typed."""
    items = items_of(value)
    if items is None:
        return [word_of(keyword, value)]
    # (0.3, 0.02) is one aperture, but ["300x20mm", (0.1, 0.1)] are two.
    if flag.kind == "repeated" and not (items and all(_is_part(item, flag.separator) for item in items)):
        return [word for item in items for word in words_of(keyword, flag._replace(kind="value"), item)]
    return [_joined(keyword, flag, items)]


def word_of(keyword: str, value: object) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, str | os.PathLike):
        text = os.fsdecode(value)
        if "\0" in text:
            raise UsageError(f"{keyword} holds a null character")
        return text
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{keyword} takes numbers or strings, not {type(value).__name__}")
    return str(value) if isinstance(value, numbers.Integral) else repr(float(value))


def _is_part(item: object, separator: str) -> bool:
    """Whether it is a single quantity, in a value that has several."""
    if isinstance(item, str):
        return separator not in item.lower() and not item[:1].isalpha()
    return bool(separator) and isinstance(item, numbers.Real)


def _joined(keyword: str, flag: Flag, items: list[Any]) -> str:
    if not flag.separator and len(items) > 1:
        raise TypeError(f"{keyword} takes one value, not {len(items)}")
    if not items:
        raise UsageError(f"{keyword} is empty")
    words = [word_of(keyword, item) for item in items]
    # In text, a unit on the last value alone holds for all: 0.225 beside "60mm" would become 0.225 mm.
    shares_unit = all(map(_is_bare, words[:-1])) and not _is_bare(words[-1]) and ":" not in words[-1]
    if shares_unit and any(not isinstance(item, str) and item != 0 for item in items[:-1]):
        raise UsageError(f"{keyword} mixes numbers with {words[-1]!r}; give a unit with every value, or with none")
    # More than START:STOP:STEP can only be the values themselves.
    return ("," if flag.separator == ":" and len(words) > 3 else flag.separator).join(words)


def _is_bare(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True
