"""Each reduction against a search that has none."""

from itertools import combinations_with_replacement, permutations, product

import pytest
from search import brute_force

from pircheck.clock import Clock
from pircheck.kernel.search_problem import MAXIMA, Problem
from pircheck.kernel.search_storage import codes
from pircheck.kernel.subspaces import image, span, subspaces
from pircheck.search.evidence import evidence_for
from pircheck.search.linear import best_linear
from pircheck.search.schemes import confirm, mean_cost
from pircheck.search.shannon import capacity_bound, lengths_bound
from pircheck.search.solver import Solver
from pircheck.search.storage import best_for_code
from pircheck.search.sums import view
from pircheck.search.truth_tables import z3_bound

GOALS = [
    ("", 1, 0),
    ("expected_download", 1, 0),
    ("expected_download", -1, 0),
    ("alpha", -1, 0),
    ("alpha", 1, 0),
    ("server_download", 1, 1),
    ("download", 1, 2),
]
# n, k, R, download, server_download
TWO_BITS = [
    (1, 2, 1, 1, None),
    (1, 2, 1, 3, None),
    (2, 1, 1, 2, None),
    (2, 1, 2, 3, 1),
    (2, 2, 1, 1, None),
    (2, 2, 1, 2, None),
    (2, 2, 1, 3, None),
    (3, 2, 1, 3, 1),
]
LARGER = [(2, 3, 1, 2, None), (2, 3, 1, 3, None), (3, 3, 1, 3, 1), (2, 2, 2, 3, 1), (2, 2, 2, 3, 2)]


def problems(sizes):
    return [Problem(*size, None, *goal) for size in sizes for goal in GOALS]


def name(problem):
    return "-".join(map(str, problem))


def at_most(lower, upper):
    return upper is None or (lower is not None and lower <= upper)


@pytest.mark.parametrize("problem", problems(TWO_BITS + LARGER), ids=name)
def test_linear_program_with_and_without_symmetry(problem):
    best = brute_force.least_linear(problem)
    bound, scheme = best_linear(problem, Clock())
    assert bound.least == best
    if problem.longest <= problem.held:
        (everything,) = codes(problem)
        assert best_for_code(problem, everything, Clock()).value == best
    if scheme:
        confirm(problem, scheme, Clock())
        assert mean_cost(problem, scheme) == best
    if best is None or (problem.measure and (problem.measure not in MAXIMA or best == 0)):
        assert "linear scheme" in evidence_for(problem, bound).statement
    assert at_most(lengths_bound(problem, Clock()).least, best)
    assert Solver(problem, Clock(), "linear").run().value == best


@pytest.mark.parametrize("problem", problems([*TWO_BITS, (2, 3, 1, 2, 1)]), ids=name)
def test_bounds_for_all_functions_are_not_too_tight(problem):
    if problem.k * problem.R == 3 and (problem.measure, problem.sign) != ("alpha", -1):
        problem = problem._replace(download=1)
    best = brute_force.least_any(problem)
    bounds = [capacity_bound(problem, Clock()), lengths_bound(problem, Clock())]
    if problem.measure in ("", *MAXIMA):
        bounds.append(z3_bound(problem, Clock()))
    assert all(at_most(bound.least, best) for bound in bounds if bound)
    # Nor vacuous: where there is no scheme, they say so.
    if best is None and problem.measure not in MAXIMA:
        assert all(bound and bound.least is None for bound in bounds)


@pytest.mark.parametrize(
    "size", [(1, 2, 1, None, 1), (2, 2, 1, None, 1), (3, 2, 1, 2, 1), (2, 3, 1, 2, 2)], ids=str
)
@pytest.mark.parametrize("goal", [("", 1), ("expected_download", 1), ("alpha", -1)], ids=str)
def test_storage_codes_up_to_symmetry(size, goal):
    n, k, R, download, storage = size
    problem = Problem(n, k, R, download, None, storage, *goal)
    best = brute_force.least_coded(problem)
    solver = Solver(problem, Clock(), "linear", "linear").run()
    assert solver.value == best
    if not solver.satisfied:
        assert solver.proof().least == best
        assert evidence_for(problem, solver.proof()).certificate["kind"] == "search-storage"
    assert at_most(lengths_bound(problem, Clock()).least, best)


@pytest.mark.parametrize("storage", [1, 2, 3])
def test_listed_codes_reach_every_code(storage):
    """Under all 72 symmetries of two records of two bits, written out."""
    bases = list(permutations((1, 2, 3), 2))
    maps = [(*a, *(4 * form for form in b)) for a, b in product(bases, bases)]
    maps += [mapping[2:] + mapping[:2] for mapping in maps]
    listed = list(codes(Problem(3, 2, 2, storage=storage)))
    orbits = [{tuple(sorted(image(m, s) for s in code)) for m in maps} for code in listed]
    stores = sorted(space for space in subspaces(4) if len(space) == storage)
    every = set(combinations_with_replacement(stores, 3))
    assert set().union(*orbits) == every
    assert sum(map(len, orbits)) == len(every)


def test_subspaces_are_listed_once_each_in_reduced_form():
    assert [len(set(subspaces(bits))) for bits in range(7)] == [1, 2, 5, 16, 67, 374, 2825]
    assert all(span(space[::-1]) == space for space in subspaces(5))
    assert {span(forms) for forms in product(range(8), repeat=3)} == set(subspaces(3))


@pytest.mark.parametrize("k", [2, 3, 4])
def test_views_are_equal_just_when_a_renaming_joins_the_queries(k):
    def plain(query):
        return min(
            tuple(sorted(sum((s >> j & 1) << new for j, new in enumerate((0, *p))) for s in query))
            for p in permutations(range(1, k))
        )

    queries = [q for d in range(4) for q in combinations_with_replacement(range(1, 2**k), d)]
    pairs = {(view(query, k), plain(query)) for query in queries}
    assert len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})
