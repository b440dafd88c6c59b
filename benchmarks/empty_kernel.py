"""The least that a process with a cached numba function can cost."""

import numba


def nothing() -> int:
    return 0


if __name__ == "__main__":
    numba.njit(cache=True)(nothing)()
