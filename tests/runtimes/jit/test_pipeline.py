"""What modelc lowers itself must do what Python does."""

import itertools
import math

import numpy as np

from modelc.runtimes.jit.decorators import helper


def test_loops_over_ranges():
    def visit(start, stop, step):
        trail, last = 0, -99
        for last in range(start, stop, step):
            for inner in range(last):
                if inner == 1:
                    continue
                trail = (31 * trail + last + inner) % 1_000_003
        return trail, last

    compiled = helper(visit)
    for span in itertools.product((-3, 0, 7), (-4, 0, 7, 8), (-3, -1, 1, 2)):
        assert compiled(*span) == visit(*span)


def test_items_rows_and_records():
    def shift(cube, small, places, i, j):
        row, plane = cube[i, j], cube[j]
        row[3] += plane[i, 2] + cube[1, 0, 4]
        small[i] = cube[i, j, 1] + row.size + plane.size + len(plane)
        for value in plane[i][1:]:
            small[0] += int(value) % 2
        places[0] = places[j]
        places[j].count[i, j] = places[0].count[1][2] + 0.5
        places[j] = places[j]

    def made():
        places = np.zeros(3, [("flag", "i1"), ("count", "f8", (2, 3))]).view(np.recarray)
        places.flag, places.count = [1, 2, 3], np.arange(18.0).reshape(3, 2, 3)
        return np.arange(60.0).reshape(3, 4, 5), np.zeros(2, np.int16), places

    expected, found = made(), made()
    shift(*expected, 1, 2)
    helper(shift)(*found[:2], np.asarray(found[2]), 1, 2)
    for ours, pythons in zip(found, expected, strict=True):
        assert ours.tobytes() == pythons.tobytes()


def test_int_min_and_max():
    def extremes(x, y, n):
        return min(x, y), max(x, y), min(n, x, 2), max(n, 1), int(n / 2), int(x > y)

    compiled = helper(extremes)
    for x, y in itertools.product((-1.5, 2.5, math.inf, math.nan), repeat=2):
        for n in (-3, 5):
            np.testing.assert_array_equal(compiled(x, y, n), extremes(x, y, n))
