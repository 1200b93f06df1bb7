import json
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

from halofit_lab.analysis.paper.catalogue import FIGURES, TABLES
from halofit_lab.analysis.paper.sources import comparison
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.io.json_files import write_json
from halofit_lab.plotting.output import figure_style
from halofit_lab.plotting.series import pick
from halofit_lab.steps import report, source_summary, table
from support.made_up_results import library_run, write_results
from support.result_files import draw, every_file, judge

LABEL = r"=1+1 <script>x</script> $a_b \oops{$ {{ 7*7 }} 宇宙"

pytestmark = pytest.mark.filterwarnings("error")


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.ids, self.texts = set(), [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]
        self.ids += [value for name, value in attributes if name == "id"]

    def handle_data(self, data):
        self.texts.append(data.strip())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Results with one library run and one of the user's own, reported with stand-ins for the paper's figures."""
    folder = tmp_path_factory.mktemp("report")
    runs = [library_run("eds_n-1_grid", 32), library_run("lcdm_small", 32, family="user", label=LABEL)]
    write_results(folder, runs)
    own, fit = folder / "sources" / "lcdm_small", folder / "fit"
    source_summary.main(
        name="lcdm_small",
        points=fit / "points.csv",
        min_modes=100,
        coefficients=fit / "coefficients.json",
        out_points=own / "points.csv",
        out_summary=own / "summary.json",
    )
    draw("paper.sources.comparison", "comparison", own, [own / "points.csv"])
    (folder / "figures").mkdir()
    for name in FIGURES:
        (folder / "figures" / f"{name}.png").write_bytes(name.encode())
    tables = [folder / "tables" / f"{name}.csv" for name in TABLES]
    table.main(**every_file(folder), out=tables)
    claims = judge(folder)
    write_csv(claims, read_frame(claims).assign(measured="k < 1; <script>. Also (this): that"))
    draw("paper.figures.findings", "figures/findings", folder, [folder / "tables/headline.csv"])
    provenance = {"preset": "smoke", "from_archive": True, "versions": {"numpy": "9.8.7"}, "fingerprints": {}}
    write_json(
        folder / "provenance.json",
        provenance | {"archive_note": "Other code made it.", "settings": {"label": LABEL, "seed": 4242}},
    )
    report.main(module="paper.report", **every_file(folder), out=folder / "report.html")
    return folder


@pytest.fixture(scope="module")
def page(folder):
    return Page((folder / "report.html").read_text(encoding="utf-8"))


def test_the_report_needs_no_other_file(page):
    assert sum(link.startswith("data:image/png") for link in page.links) == 18
    assert all(link.startswith("data:") or link.removeprefix("#") in page.ids for link in page.links)


def test_the_report_opens_with_the_findings_and_ends_with_what_made_it(page, folder):
    assert page.ids[:2] == ["findings", "verdicts"]
    rms = json.loads((folder / "paper_cuts" / "coefficients.json").read_text())["rms"]
    assert f"we read it, it misses ours by {rms['smith03']:.1%}, or {rms['fitted']:.1%} once" in " ".join(page.texts)
    assert "By the paper's method: 8 reproduced. On resolved scales: 8 reproduced." in page.texts
    assert "9.8.7" in page.texts
    assert json.loads([text for text in page.texts if text][-1]) == {"label": LABEL, "seed": 4242}


def test_a_label_stays_text_in_the_report_and_the_csv(page, folder):
    assert "script" not in page.tags
    assert page.texts.count(LABEL) == 2  # Its heading, and its row among the runs.
    assert read_frame(folder / "sources" / "lcdm_small" / "comparison.csv").attrs["label"] == LABEL


def test_own_data_alone_get_a_page_without_the_paper(folder):
    report.main(module="paper.sources.report", **every_file(folder), out=(out := folder / "own.html"))
    page = Page(out.read_text(encoding="utf-8"))
    assert {"takahashi12", "refit1", "refit2", "refit3", "published halofit", LABEL} <= set(page.texts)
    assert "0.0%" in page.texts  # These data are the published halofit.
    assert "script" not in page.tags
    assert "verdicts" not in page.ids


def test_a_users_run_stays_out_of_the_papers_tables(folder):
    assert read_frame(folder / "tables" / "table3.csv").empty


def source_rows(epochs, delta2, reason):
    a, k = (grid.ravel() for grid in np.meshgrid(np.linspace(1, 0.2, epochs), [0.1, 1, 10]))
    models = {"delta2_linear": 1.0, "delta2_smith03": 4.0, "delta2_fitted": 5.0, "delta2_pd96": 3.0}
    columns = {"run": "mine", "a": a, "k": k, "modes": np.inf, "delta2": delta2, "used": False, "reason": reason}
    return pd.DataFrame(columns | models)


def test_the_comparison_divides_by_each_model_and_counts_compared_rows_as_usable():
    table = comparison.table(source_rows(2, 6.0, "compared only"))
    assert set(pick(table, panel="over_published", resolved=True).y) == {1.5}
    assert set(pick(table, panel="over_refitted", resolved=True).y) == {1.2}


@pytest.mark.parametrize(("epochs", "delta2"), [(1, -1.0), (40, 6e9)])
def test_the_comparison_is_drawn_for_unusable_or_many_spectra(epochs, delta2):
    with figure_style():
        figure = comparison.draw(comparison.table(source_rows(epochs, delta2, "dropped")), LABEL)
        figure.draw_without_rendering()
    assert figure.axes[0].get_title() == LABEL


def test_the_page_says_when_other_code_made_the_archive(page):
    assert "Other code made it." in page.texts
