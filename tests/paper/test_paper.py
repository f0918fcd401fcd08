import base64
import json
import re
import sys
from dataclasses import replace
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from pircheck import verify
from pircheck.clock import Clock
from pircheck.paper import figures
from pircheck.paper import review as review_module
from pircheck.paper.constructions import SUMMARY, compare
from pircheck.paper.document import Heading, Paragraph, Tabular, as_html, as_markdown, as_text
from pircheck.paper.review import Review
from pircheck.paper.sections import FIGURE_1, blocks
from pircheck.paper.slips import Slip


@pytest.fixture(scope="module")
def review():
    done = Review()
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "matplotlib", None)
        list(done.run(Clock()))
    return done


@pytest.fixture
def paper(cli, review, monkeypatch):
    """The command, on the review that has already been run."""

    def run(*words):
        monkeypatch.setattr(
            Review, "run", lambda self, clock: vars(self).update(vars(review)) or []
        )
        return cli("paper", *words)

    return run


def test_the_paper_holds_despite_its_slips(paper):
    ran = paper()
    assert ran.code == 0
    assert "mod t is meant" in ran.out
    assert max(map(len, ran.out.splitlines())) <= 100


def test_every_computation_shows_its_slip(review):
    statuses = [slip.status for slip in review.slips]
    assert set(statuses) == {"computed", "read"}
    assert statuses.count("computed") == 8


def test_json_answers_question_3(paper):
    data = paper("--json").json
    assert data["question_3"]["tight"] is False
    for row in data["question_3"]["alpha"]:
        R, k = row["R"], row["k"]
        assert Fraction(row["optimum"]) == Fraction(R + 1) ** (1 - k)
        assert Fraction(row["paper_bound"]) == Fraction(R + 1, k * R + 1)
        assert Fraction(row["construction_1"]) == Fraction(R + 1, 2 ** (k * R))


def test_only_stand_ins_differ_from_the_summary_table(review):
    differing = {row.printed.scheme: row.differing for row in review.summary if row.differing}
    assert differing == {"shah-exponential": ["servers", "upload"], "shah-linear": ["upload"]}


def test_a_wrong_row_of_the_table_fails_the_paper(review):
    wrong = SUMMARY[-1]._replace(download="n/(n-1)*R")
    row = compare(wrong, review.constructions[wrong.scheme])
    assert (row.verdict, row.differing) == ("fails", ["download"])
    assert replace(review, summary=[row]).verdict == "fails"


def test_a_broken_construction_fails_the_paper(review):
    broken = replace(review, constructions={"chor": [verify("chor", k=2, R=1, collude=2)]})
    assert broken.verdict == "fails"
    assert "privacy" in as_text(blocks(broken, full=False))


def test_a_slip_that_does_not_show_is_not_reported_as_shown(review, monkeypatch):
    for name, value in {"GRIDS": {}, "SUMMARY": [], "builtin_claims": list}.items():
        monkeypatch.setattr(review_module, name, value)
    monkeypatch.setattr(review_module, "SLIPS", [Slip("here", "this", lambda _: (False, "no"))])
    partial = Review()
    list(partial.run(Clock()))
    assert partial.slips[0].status == "not reproduced"
    assert replace(review, slips=partial.slips).verdict == "undecided"


def test_html_is_one_page_with_both_figures(paper, tmp_path):
    assert paper("--out", tmp_path / "report.html").code == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    drawings = re.findall(r"<svg.*?</svg>", page, re.DOTALL)
    assert len([ElementTree.fromstring(drawing) for drawing in drawings]) == 2
    assert not re.search(r'<script|<link|src=|href="[^#]', page)


def test_markdown_carries_its_figures(paper, tmp_path):
    assert paper("--out", tmp_path / "report.md").code == 0
    images = re.findall(r"base64,([^)]*)\)", (tmp_path / "report.md").read_text("utf-8"))
    assert [base64.b64decode(image)[:4] for image in images] == [b"<svg"] * 2


def test_refuses_a_bad_output_before_the_work(cli, tmp_path):
    (tmp_path / "old.md").write_text("mine")
    for name in ("old.md", "report.pdf", "missing/report.md"):
        assert cli("paper", "--out", tmp_path / name).code == 2
    assert (tmp_path / "old.md").read_text() == "mine"


def test_a_time_limit_leaves_it_undecided(cli):
    ran = cli("paper", "--timeout", 0.05, "--json")
    assert (ran.code, json.loads(ran.out)["verdict"]) == (3, "undecided")


def test_the_graph_has_the_edges_of_figure_1():
    graph = figures.construction_graph(3, 3, 0)
    edges = {figures.vertex_text(a): b and figures.vertex_text(b) for a, b in graph.items()}
    assert all(edges[leaf] == centre for centre, leaves in FIGURE_1.items() for leaf in leaves)
    assert figures.graph_drawing(graph).count("<polyline") == 24


def test_text_stays_text():
    text = "<b>[red]a|b*c*"
    page = [Heading(1, text), Paragraph(text), Tabular(["x"], [[text]])]
    assert as_text(page).count(text) == 3
    assert "<b>" not in as_html(page)
    assert as_markdown(page).count(r"\<b\>\[red\]a\|b\*c\*") == 3
