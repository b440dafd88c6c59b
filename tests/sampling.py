"""Running a model quietly, and comparing samples within their sampling error."""

import warnings

import numpy as np
import pytest
from scipy.stats import norm

from modelc.runtimes.engine.script import ModelWarning

LIMIT = 4.5  # standard errors: a true law passes all but 7 comparisons in a million
FALSE_ALARM = 1e-3  # of `apart`, over all its rows


def run(model, method, runs=1, seed=1, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        return model.run(method, runs, seed, threads=1, **options)


def moments(sample):
    """The mean and the sd over the first axis, each with its standard error."""
    sample = np.asarray(sample, float)
    mean, sd, root = sample.mean(axis=0), sample.std(axis=0), np.sqrt(len(sample))
    spread = ((sample - mean) ** 2).std(axis=0) / root
    return (mean, sd / root), (sd, spread / np.maximum(2 * sd, 1e-300))


def errors(gap, error, slack=0.0):
    """The widest gap in standard errors, once `slack` is forgiven."""
    return float(np.max(np.maximum(np.abs(gap) - slack - 1e-9, 0) / np.maximum(error, 1e-300)))


def distance_from(sample, mean, sd, slack=0.0):
    pairs = zip(moments(sample), (mean, sd), strict=True)
    return max(errors(found - exact, error, slack) for (found, error), exact in pairs)


def distance_between(one, other, slack=0.0):
    pairs = zip(moments(one), moments(other), strict=True)
    return max(errors(a - b, np.hypot(da, db), slack) for (a, da), (b, db) in pairs)


def differences(one, other, slack=0.0):
    """The columns and summaries in whose mean or sd two results differ, and by how much."""
    pairs = {name: (one[name], other[name]) for name in one.columns}
    pairs |= {name: (one.summary[name], other.summary[name]) for name in one.summary}
    found = {name: distance_between(*pair, slack) for name, pair in pairs.items()}
    return {name: round(far, 1) for name, far in found.items() if not far < LIMIT}


def apart(rows):
    """Those that disagree. A row is a label, our values, and a sample's mean, sd and size."""
    rows = list(rows)
    assert rows
    limit = norm.isf(FALSE_ALARM / (2 * 2 * len(rows)))  # two tails, two statistics a row
    found = []
    for label, values, mean, sd, runs in rows:
        values = np.asarray(values, float)
        variance, weight = values.var(ddof=1), 1 / runs + 1 / len(values)
        # Outbreaks die out or take off, so the normal law's error for a variance does not hold.
        fourth = np.mean((values - values.mean()) ** 4)
        gaps = {
            "mean": (mean - values.mean(), variance),
            "sd": (sd**2 - variance, max(fourth - variance**2, 0) + 2 * variance**2 / runs),
        }
        for statistic, (gap, spread) in gaps.items():
            if not abs(gap) <= limit * np.sqrt(spread * weight) + 1e-5 * max(1, abs(mean)):
                found.append((label, statistic, (mean, sd), (values.mean(), variance**0.5)))
    return found


def thorough(*values):
    """A case of a test that `make test` leaves to `make test-thorough`."""
    return pytest.param(*values, marks=pytest.mark.thorough)


def all_but(usual, cases):
    """These cases, of which all but the usual ones are thorough."""
    return [each if each in usual else thorough(each) for each in cases]
