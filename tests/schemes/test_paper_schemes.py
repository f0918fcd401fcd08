"""The paper's schemes against their known costs."""

import runpy
from fractions import Fraction

import pytest

from pircheck import assert_holds, load
from pircheck.algebra.logs import LogSum
from pircheck.bundled import bundled


def S(x, k):
    return sum(Fraction(1, x) ** i for i in range(k))


def log(times, number):
    return LogSum([(number, times)])


def grid():
    """The name, parameters, download, expected download, upload and total storage."""
    for k in (1, 2, 3):
        for R in (1, 2, 3):
            n = R + 1
            yield "trivial", {"k": k, "R": R}, k * R, k * R, 0, k * R
            yield "chor", {"k": k, "R": R}, 2 * R, 2 * R * (1 - Fraction(1, 2**k)), 2 * k, 2 * k * R
            expected = n * (1 - Fraction(1, 2 ** (k * R)))
            yield "manyserver", {"k": k, "R": R}, n, expected, k * R * n, n * k * R
            yield "lowerupload", {"k": k, "n": n}, n, R * S(n, k), log(n * k, n), n * k * R
        for n, times in ((2, 1), (2, 3), (3, 1), (3, 2), (4, 1)):
            R, sizes = (n - 1) * times, {"n": n, "k": k}
            yield (
                "smallservers",
                {**sizes, "R": R},
                n * times,
                R * S(n, k),
                log(n * k, n),
                n * k * R,
            )
            R = n**k * times
            yield (
                "sunjafar",
                {**sizes, "R": R},
                R * S(n, k),
                R * S(n, k),
                log(k * k * n**k, n),
                n * k * R,
            )
            R *= n - 1
            yield "averaging", {**sizes, "R": R}, R * S(n, k), R * S(n, k), log(n * k, n), n * k * R
        for R, s, t in ((1, 1, 2), (4, 2, 2), (4, 2, 3), (12, 6, 4)):
            sizes, n = {"k": k, "R": R, "s": s, "t": t}, t * R // s
            yield "perserver", sizes, t * R // (t - 1), R * S(t, k), log(n * k, t), t * k * R


@pytest.mark.parametrize(
    ("name", "sizes", "download", "expected", "upload", "storage"), list(grid())
)
def test_costs(name, sizes, download, expected, upload, storage):
    report = assert_holds(name, **sizes)
    costs, R = report.costs, report.parameters["R"]
    if sizes["k"] == 1 and (name != "manyserver" or R == 1):
        # With one record, some query is always zero, and the paper's figure is only a bound.
        assert download >= R
        download = R
    assert (costs.download, costs.expected_download) == (download, expected)
    assert (costs.upload, costs.total_storage) == (upload, storage)


@pytest.mark.parametrize(("n", "k"), [(4, 3), (2, 5)])
def test_sunjafar_meets_capacity_far_beyond_enumeration(n, k):
    report = assert_holds("sunjafar", n=n, k=k)
    assert report.costs.capacity_gap == 0
    assert report.checks["privacy"].outcomes > 10**100


def test_thirty_records():
    report = assert_holds("smallservers", n=4, k=30)
    assert report.costs.alpha == Fraction(1, 4**29)
    assert report.checks["privacy"].outcomes == 30 * 4**30


def test_the_graph_has_the_edges_of_the_papers_figure():
    edges = runpy.run_path(str(bundled("schemes") / "sunjafar.py"))["graph"](3, 3, 0)

    def vertex(text):
        return int(text[0]) - 1, tuple(map(int, text[2:]))

    figure = {
        "2,002": ["1,101", "3,202"],
        "2,020": ["1,110", "3,220"],
        "2,022": ["1,112", "3,222"],
        "3,011": ["1,211", "2,121"],
        "1,011": ["2,211", "3,121"],
    }
    for centre, leaves in figure.items():
        assert {x for x, y in edges.items() if y == vertex(centre)} == set(map(vertex, leaves))
    assert edges[vertex("1,200")] is None


def test_the_constructions_go_by_their_numbers_too():
    names = [load(f"construction{j}", n=2, k=2).name for j in range(1, 7)]
    assert names == [
        "manyserver",
        "lowerupload",
        "smallservers",
        "perserver",
        "sunjafar",
        "averaging",
    ]
