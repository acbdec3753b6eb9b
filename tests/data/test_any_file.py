"""Whatever the file, the reader gives its series or an InputError."""

import random
from collections import Counter

import pytest

import lackoffit as lof
from helpers.files import case, is_the_series

pytestmark = pytest.mark.filterwarnings("ignore::lackoffit.ReadingWarning")


def outcome(seed, path):
    made = case(seed)
    path.write_bytes(made.data)
    try:
        found = lof.read_series(path, **made.options)
    except lof.InputError:
        return "ambiguous" if made.ambiguous else "refused"
    assert is_the_series(found, made.series), f"case({seed}) gives another series"
    return "ambiguous" if made.ambiguous else "right"


@pytest.mark.parametrize(
    "seeds",
    [
        range(400),
        (10204, 11511, 12692, 16836, 17943, 1029049, 1032968, 1068600),
        *(pytest.param(range(j, j + 25_000), marks=pytest.mark.slow) for j in range(10**6, 10**6 + 10**5, 25_000)),
    ],
    ids=str,
)
def test_a_known_series_comes_back_or_is_refused(seeds, tmp_path):
    counts = Counter(outcome(seed, tmp_path / "file") for seed in seeds)
    print(counts)
    assert counts["right"] >= 0.95 * (counts["right"] + counts["refused"]) > len(seeds) / 2


def damaged(seed):
    choose, made = random.Random(seed), case(seed)
    data = bytearray(made.data)
    for _ in range(choose.choice([1, 3, 20])):
        start = choose.randrange(len(data) + 1)
        new = choose.choice(
            [choose.randbytes(choose.randint(0, 4)), choose.choice([b'"', b"\n", b",", b" ", b"9" * 25, b"-", b"e"])]
        )
        data[start : start + choose.choice([0, 1, 1, 8, 40, len(data) if choose.random() < 0.1 else 2])] = new
    return bytes(data), made.options


def test_damaged_bytes_raise_no_other_exception(tmp_path):
    refused = 0
    for seed in range(600):
        data, options = damaged(seed)
        (tmp_path / "file").write_bytes(data)
        try:
            assert lof.read_series(tmp_path / "file", **options).notna().all()
        except lof.InputError:
            refused += 1
    assert 100 < refused < 600
