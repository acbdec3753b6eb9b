"""The passes over every byte of a file."""

import numpy as np

from lackoffit._compile import compiled
from lackoffit._types import Array

ZERO, NINE, NEW_LINE = b"09\n"
SHAPE = np.array([NINE if ZERO <= byte <= NINE else byte for byte in range(256)], np.uint64)


@compiled
def cut(raw: Array, separator: int) -> tuple[Array, Array, Array]:
    """The bytes of all the cells, where each begins and the last ends, and the number of cells on each line."""
    lines = cells = 1
    within, between, one = np.uint8(separator), np.uint8(NEW_LINE), np.uint64(1)
    for k in range(len(raw)):
        lines += raw[k] == between
        cells += (raw[k] == between) | (raw[k] == within)
    data, offsets, widths = np.empty(len(raw), np.uint8), np.empty(cells + 1, np.int64), np.empty(lines, np.int64)
    size = cell = line = first = np.uint64(0)  # an unsigned index needs no test for a negative value
    for k in range(len(raw)):
        if raw[k] != between and raw[k] != within:
            data[size] = raw[k]
            size += one
        else:
            cell += one
            offsets[cell] = size
            if raw[k] == between:
                widths[line], first = cell - first, cell
                line += one
    offsets[0], offsets[cells] = 0, size
    widths[line] = cells - np.int64(first)
    return data[:size], offsets, widths


@compiled
def shape_keys(data: Array, offsets: Array) -> Array:
    """A 64-bit hash of each cell's shape, which two different shapes all but never share."""
    keys = np.empty(len(offsets) - 1, np.uint64)
    for cell in range(len(keys)):
        key = np.uint64(14695981039346656037)
        for k in range(np.uint64(offsets[cell]), np.uint64(offsets[cell + 1])):
            key = (key ^ SHAPE[data[k]]) * np.uint64(1099511628211)
        keys[cell] = key
    return keys


@compiled
def firsts(codes: Array, count: int) -> Array:
    """Where each code first appears, if they are numbered in that order."""
    places, found = np.empty(count, np.int64), 0
    for i in range(len(codes)):
        if codes[i] == found:
            places[found] = i
            found += 1
    return places


@compiled
def numbers_at(data: Array, starts: Array, spans: Array) -> Array:
    """A row for each span: the whole number that each cell has in those of its bytes."""
    found = np.empty((len(spans), len(starts)), np.int32)
    for i, start in enumerate(starts):
        for j in range(len(spans)):
            value = 0
            for k in range(np.uint64(start + spans[j, 0]), np.uint64(start + spans[j, 1])):
                value = 10 * value + data[k] - ZERO
            found[j, i] = value
    return found
