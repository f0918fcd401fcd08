import json
import math
import pickle
from fractions import Fraction

import pytest

import pircheck
from pircheck.clock import Clock
from pircheck.errors import InputError, OutOfTime
from pircheck.kernel.search_problem import Problem
from pircheck.search import search, sum_schemes
from pircheck.search.cases import search_case
from pircheck.search.schemes import build, confirm
from pircheck.search.sums import Plans

SMALL = [(n, k, R) for n in (1, 2, 3, 4) for k in range(1, 7) for R in range(1, 6 // k + 1)]
LARGER = [(2, 3, 4), (2, 2, 6), (2, 4, 3), (3, 3, 4), (4, 6, 2), (8, 3, 4), (2, 4, 6), (3, 4, 5)]


def capacity(n, k, R):
    return R * sum(Fraction(1, n**i) for i in range(k))


def sizes(n, k, R):
    return ["--n", n, "--k", k, "--R", R]


@pytest.mark.parametrize("size", SMALL + LARGER, ids=str)
def test_least_download(size):
    answer = search(*size, minimize="download")
    best = math.ceil(capacity(*size))
    assert (answer.verdict, answer.covers, answer.optimum) == ("found", "any", best)
    assert answer.costs.download == best
    assert answer.evidence.certificate["bound"] == str(best)


@pytest.mark.parametrize(
    ("method", "covers"), [("shannon", "any"), ("z3", "any"), ("linear", "linear")]
)
@pytest.mark.parametrize("size", [(1, 3, 1), (2, 1, 2), (2, 2, 2), (2, 5, 1), (2, 3, 2)], ids=str)
def test_each_method_alone(size, method, covers):
    answer = search(*size, minimize="download", method=method)
    assert (answer.covers, answer.optimum) == (covers, math.ceil(capacity(*size)))


@pytest.mark.parametrize(
    "size",
    [(2, 3, 1), (5, 3, 1), (2, 4, 1), (2, 5, 1), (2, 6, 1), (3, 3, 2), (5, 3, 2), (3, 1, 2)],
    ids=str,
)
def test_largest_alpha(size):
    _, k, R = size
    answer = search(*size, maximize="alpha")
    assert (answer.covers, answer.optimum) == ("any", Fraction(R + 1) ** (1 - k))
    assert answer.costs.alpha == answer.optimum
    assert answer.costs.download <= R + 1


@pytest.mark.parametrize(
    ("size", "limits", "best"),
    [
        ((2, 3, 1), {}, capacity(2, 3, 1)),
        ((3, 3, 2), {}, capacity(3, 3, 2)),
        ((1, 3, 2), {}, 6),
        # More servers than R + 1 are of no use, though the capacity goes on rising.
        ((3, 2, 1), {}, capacity(2, 2, 1)),
        ((4, 3, 2), {"download": 3}, capacity(3, 3, 2)),
        ((2, 2, 1), {"storage": 1}, 2),
    ],
)
def test_least_expected_download(size, limits, best):
    answer = search(*size, minimize="expected_download", covers="linear", **limits)
    assert (answer.covers, answer.optimum) == ("linear", best)
    assert answer.costs.expected_download == best


def test_limit_on_one_server():
    assert search(2, 2, 2, server_download=1).verdict == "impossible"
    assert search(3, 2, 2, server_download=1).costs.server_download == 1
    assert search(2, 3, 4, minimize="server_download").optimum == 4
    assert search(2, 2, 2, minimize="download", server_download=1).verdict == "impossible"


@pytest.mark.parametrize(
    ("size", "storage", "covers", "best"),
    [
        ((3, 2, 2), 2, "any", 3),
        ((9, 2, 2), 2, "any", 3),
        ((2, 2, 2), 3, "linear", 4),
        ((2, 3, 1), 2, "linear", 3),
        ((2, 2, 2), 99, "any", 3),
        ((2, 3, 1), 1, "any", None),
    ],
)
def test_storage(size, storage, covers, best):
    answer = search(*size, minimize="download", storage=storage)
    verdict = "found" if best else "impossible"
    assert (answer.verdict, answer.covers, answer.optimum) == (verdict, covers, best)
    assert not best or pircheck.verify(answer.scheme).costs.per_server_storage <= storage


def test_a_linear_proof_does_not_answer_for_all_schemes():
    answer = search(2, 2, 2, minimize="download", storage=3, covers="any")
    assert (answer.verdict, answer.lower, answer.upper) == ("undecided", 3, 4)
    assert answer.optimum is None
    assert "settled for linear schemes" in answer.reason


def test_a_satisfiable_relaxation_is_not_a_scheme():
    answer = search(2, 3, 1, download=2, storage=2, method="z3")
    assert (answer.verdict, answer.scheme) == ("undecided", None)


@pytest.mark.parametrize(
    ("blocks", "limits"),
    [
        ([((1,), ()), ((2,), ())], {}),  # It leaks.
        ([((1,), ()), ((1,), ())], {}),  # It does not decode.
        ([((1, 2), ())] * 2, {"download": 1}),
        ([((1, 2), ())] * 2, {"server_download": 1}),
        ([((1, 2), ())] * 2, {"storage": 1}),
    ],
)
def test_a_bad_scheme_is_never_reported(blocks, limits):
    problem = Problem(2, 2, 1, **limits)
    table = build(problem, [[(row, Fraction(1))] for row in blocks])
    with pytest.raises(AssertionError, match="verify refutes"):
        confirm(problem, table, Clock())


def test_time_out_keeps_the_bounds_so_far():
    class Stopping(Clock):
        def check(self):
            if known and known[-1].upper:
                raise OutOfTime("the time limit passed")

    known = []
    answer = search(2, 3, 4, minimize="download", clock=Stopping(), watch=known.append)
    assert (answer.verdict, answer.lower, answer.upper) == ("undecided", 7, 12)
    assert answer.costs.download == 12


@pytest.mark.parametrize(
    "options",
    [
        {"minimize": "alpha"},
        {"minimize": "download", "maximize": "alpha"},
        {"download": -1},
        {"download": 2.5},
        {"storage": 0},
        {"covers": "affine"},
    ],
)
def test_bad_arguments(options):
    with pytest.raises(InputError):
        search(2, 2, 2, **options)


def test_one_case_is_plain_data():
    result = pickle.loads(pickle.dumps(search_case))({"n": 2, "k": 2, "R": 2}, {"download": 3})
    assert json.loads(json.dumps(result)) == result
    assert result["verdict"] == "found"


@pytest.mark.parametrize(
    ("words", "code", "facts"),
    [
        ([], 0, {"verdict": "found", "class": "any", "optimum": 3}),
        (["--download", 3], 0, {"verdict": "found", "class": "any"}),
        (["--download", 2], 1, {"verdict": "impossible", "class": "any"}),
        (["--download", 0], 1, {"verdict": "impossible"}),
        (["--download", 2, "--class", "linear"], 1, {"class": "linear"}),
        (["--download", 2, "--minimize", "download"], 1, {"verdict": "impossible"}),
        (["--download", 2, "--minimize", "expected"], 1, {"verdict": "impossible"}),
        (["--maximize", "alpha"], 0, {"optimum": 0}),
        (["--storage", 3, "--class", "any"], 3, {"lower": 3, "upper": 4}),
        (["--timeout", "1e-9"], 3, {"verdict": "undecided", "upper": None}),
        (["--R", 5000], 3, {"reason": "the search is limited to R <= 4096"}),
    ],
)
def test_command(cli, words, code, facts):
    ran = cli("search", *sizes(2, 2, 2), *words, "--json")
    assert ran.code == code
    assert ran.json.items() >= facts.items()
    assert "class: " in cli("search", *sizes(2, 2, 2), *words).out


@pytest.mark.parametrize(
    ("words", "cost", "best"),
    [
        ([*sizes(2, 3, 4), "--minimize", "download"], "download", 7),
        ([*sizes(3, 3, 2), "--maximize", "alpha"], "alpha", "1/9"),
        ([*sizes(3, 2, 2), "--maximize", "alpha", "--method", "linear"], "alpha", "1/3"),
        ([*sizes(7, 3, 1), "--minimize", "expected"], "expected_download", "7/4"),
        ([*sizes(2, 2, 2), "--storage", 3], "download", 4),
    ],
)
def test_written_files_pass_verify_and_recheck(cli, tmp_path, words, cost, best):
    scheme, proof = tmp_path / "best.pir", tmp_path / "best.json"
    assert cli("search", *words, "--out", scheme, "--certificate", proof).code == 0
    verified = cli("verify", "--scheme", scheme, "--json")
    assert (verified.code, verified.json["costs"][cost]) == (0, best)
    rechecked = cli("recheck", proof, "--json")
    assert (rechecked.code, rechecked.json["bound"]) == (0, str(best))
    assert len(scheme.read_text().splitlines()) < 25


def test_formulas_are_exported(cli, tmp_path):
    folder = tmp_path / "formulas"
    ran = cli("search", *sizes(2, 2, 2), "--download", 2, "--smt2", folder, "--json")
    assert ran.code == 1
    assert sorted(ran.json["written"]) == sorted(map(str, folder.iterdir())) != []
    assert cli("search", *sizes(2, 2, 2), "--download", 2, "--smt2", folder).code == 2


def test_files_that_cannot_be_written_are_named(cli, tmp_path):
    files = ["--certificate", tmp_path / "c", "--smt2", tmp_path / "d"]
    found = cli("search", *sizes(2, 2, 2), "--download", 3, *files)
    refuted = cli("search", *sizes(2, 2, 2), "--download", 2, "--out", tmp_path / "s")
    assert found.out.count("no bound is claimed") == 2
    assert "there is no scheme" in refuted.out
    assert not list(tmp_path.iterdir())


def test_no_file_is_overwritten(cli, tmp_path):
    (path := tmp_path / "kept").write_text("mine")
    for flag in ("--out", "--certificate", "--smt2"):
        assert cli("search", *sizes(2, 2, 2), flag, path).code == 2
    assert cli("search", *sizes(2, 2, 2), "--out", path, "--certificate", path, "--force").code == 2
    assert cli("search", *sizes("2..3", 2, 2), "--out", path, "--force").code == 2
    assert path.read_text() == "mine"
    assert cli("search", *sizes(2, 2, 2), "--out", path, "--force").code == 0
    assert "want a" in path.read_text()


def test_ranges(cli):
    ran = cli("search", *sizes("2..3", 2, "2..3"), "--maximize", "alpha", "--jobs", 1, "--json")
    found = {tuple(c["parameters"].values()): c.get("optimum") for c in ran.json["cases"]}
    assert found == {(2, 2, 2): 0, (3, 2, 2): "1/3", (2, 2, 3): None, (3, 2, 3): 0}
    assert (ran.code, ran.json["verdict"]) == (1, "impossible")
    ran = cli("search", *sizes(2, 2, "2,5000"), "--jobs", 1)
    assert ran.code == 3
    assert ran.out.splitlines()[1].split() == ["2", "2", "2", "found", "any", "3"]


def test_a_range_that_runs_out_of_time_lists_every_case(cli):
    ran = cli("search", *sizes("2..3", 12, 2), "--jobs", 1, "--timeout", 0.01, "--json")
    assert ran.code == 3
    assert [(c["parameters"]["n"], c["verdict"]) for c in ran.json["cases"]] == [
        (2, "undecided"),
        (3, "undecided"),
    ]


def test_a_bad_folder_is_refused_before_the_work(cli, tmp_path):
    (file := tmp_path / "file").write_text("mine")
    ran = cli("search", *sizes(2, 2, 2), "--out", tmp_path / "s.pir", "--smt2", file / "formulas")
    assert ran.code == 2
    assert list(tmp_path.iterdir()) == [file]


def test_older_formulas_are_kept_and_pointed_out(cli, tmp_path):
    (older := tmp_path / "09-split-2.smt2").write_text("mine")
    ran = cli("search", *sizes(2, 2, 1), "--smt2", tmp_path, "--force")
    assert f"not from this run: {older.name}\n" in ran.out
    assert older.read_text() == "mine"


def test_a_huge_table_is_refused_before_its_rows_are_listed(monkeypatch):
    monkeypatch.delattr(sum_schemes, "_orbit")
    monkeypatch.delattr("pircheck.search.shannon.lengths_bound")
    answer = search(2, 24, 1, download=2)
    assert answer.verdict == "undecided"
    assert "over 1000000 terms" in answer.reason


@pytest.mark.parametrize("size", [(2, 6, 1), (3, 5, 2), (2, 4, 3)], ids=str)
def test_the_estimate_of_an_orbit_is_never_too_large(size):
    problem = Problem(*size, download=2 * size[2])
    for batch in Plans(problem, Clock()).lean():
        for plan in batch[:200]:
            orbit = sum_schemes._orbit(problem, plan, Clock())
            assert 1 <= sum_schemes._fewest_rows(plan, problem.k) <= len(orbit)
