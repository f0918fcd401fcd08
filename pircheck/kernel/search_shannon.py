"""Bounds for any answer functions, from Shannon's inequalities. docs/search.md derives them.

Take the wanted record W as uniform, and put the others in random order; X_s is the first s of
them. In one row, server i sends A_i of d_i bits, and A is all the answers. With

    I_s = H(A | W, X_s),    x_is = H(A_i | W, X_s),    y_is = H(A_i | X_s),

decoding gives sum_i y_is >= R + I_s, while x_is <= I_s, and neither exceeds d_i. A server cannot
tell (W, X_s) from X_(s+1), so among answers of one length d, y_i(s+1) - x_is has mean 0. Adding
these to the cost, with a weight for each (s, d), leaves the mean cost as it was; and the mean is
at least the least value that any row can have.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from .entropy import Model, least_download
from .fields import Rejected
from .search_problem import Beyond, Problem, in_integers, only_known, read_weights

MOST_STEPS = 2_000_000

# The lengths of the answers that are not empty, longest first.
Split = tuple[int, ...]
Place = tuple[int, int]


def capacity(problem: Problem, rows: list[Any]) -> Fraction | None:
    """What follows from a bound on the expected download, with rows as in entropy.py."""
    return from_expected(problem, problem.R * least_download(Model(problem.n, problem.k, 1), rows))


def from_expected(problem: Problem, expected: Fraction) -> Fraction | None:
    R, most = problem.R, problem.most_bits
    if expected > most:
        return None
    if (problem.measure, problem.sign) == ("expected_download", 1):
        return expected
    if (problem.measure, problem.sign) == ("alpha", -1) and most > R:
        # The expected download is at most alpha * R + (1 - alpha) * most.
        return (expected - most) / (most - R)
    raise Rejected("a bound on the expected download does not settle this claim")


def splits(problem: Problem) -> list[Split]:
    """Every way to share a download among the servers that could carry a record."""
    if problem.n * problem.held < problem.k * problem.R:
        return []  # The servers together do not hold the database.
    most_bits, held, found = problem.most_bits, problem.held, []
    steps = problem.k * max(1, min(most_bits, problem.k * problem.R) - problem.R + 1)
    for count, split in enumerate(partitions(most_bits, problem.n, problem.longest), 1):
        if count * steps > MOST_STEPS:
            raise Beyond(f"{most_bits} bits can be shared among the servers in too many ways")
        if sum(min(d, held) for d in split) >= problem.R:
            found.append(split)
    return found


def partitions(bits: int, parts: int, largest: int) -> Iterator[Split]:
    yield ()
    for first in range(1, min(bits, largest) + 1 if parts else 0):
        for rest in partitions(bits - first, parts - 1, first):
            yield (first, *rest)


def least_terms(
    problem: Problem, split: Split, weights: Mapping[Place, int]
) -> list[tuple[Place, int]]:
    """The values of y and -x, by place, that make the weighted sum least for this split.

    The sum falls apart by s. For a given I_s, the x are best as large as they can be, and the y
    are best filled from the lightest weight up. That is piecewise linear in I_s with corners at
    integers, so only integers are tried.
    """
    k, R, held = problem.k, problem.R, problem.held
    capacity = sum(min(d, held) for d in split)
    terms = []
    for s in range(k):
        servers = sorted(
            (weights.get((s - 1, d), 0), weights.get((s, d), 0), min(d, held), d) for d in split
        )
        values = []
        for noise in range(min(capacity - R, (k - 1 - s) * R) + 1):
            value, left = 0, R + noise
            for y_weight, x_weight, room, _ in servers:
                value += y_weight * min(left, room) - x_weight * min(noise, room)
                left -= min(left, room)
            values.append(value)
        noise = values.index(min(values))
        left = R + noise
        for _, _, room, d in servers:
            terms += [((s - 1, d), min(left, room)), ((s, d), -min(noise, room))]
            left -= min(left, room)
    return [(place, term) for place, term in terms if 0 <= place[0] < k - 1]


def lengths(problem: Problem, rows: list[Any]) -> Fraction | None:
    weights, possible = read_weights(rows), splits(problem)
    used = {d for split in possible for d in split}
    only_known(weights, {(s, d) for s in range(problem.k - 1) for d in used})
    if any(weight < 0 for weight in weights.values()):
        raise Rejected("a multiplier is negative")
    integers, scale = in_integers(weights)
    values = [
        scale * problem.cost(sum(split), split[0])
        + sum(integers.get(at, 0) * term for at, term in least_terms(problem, split, integers))
        for split in possible
    ]
    return Fraction(min(values), scale) if values else None
