"""The report, driven in a real browser."""

import sys

import networkx as nx
import pandas as pd
import pytest

from skcommunity import (
    BlockModel,
    CommunityTree,
    Leiden,
    MultiplexModel,
    OverlapModel,
    TemporalModel,
    from_biadjacency,
)
from skcommunity._cli import main
from skcommunity._report import contents, figures
from tests.helpers.browser import chromium, find_chromium, opened

NAMES = ["</script><script>alert(1)</script>", "=1+1", "<img src=x onerror=alert(1)>"]
NAMES += ["<!--", "<a href='https://example.org'>x</a>", "{{ 1 }}", "Zoë \u2028"]


def cliques():
    graph = nx.disjoint_union_all(map(nx.complete_graph, (9, 7, 5)))
    graph.add_edges_from([(0, 16), (8, 20), (16, 15)])
    return nx.relabel_nodes(graph, dict(enumerate(NAMES, 9)))


@pytest.fixture(scope="module")
def browser():
    pytest.importorskip("playwright")
    if find_chromium() is None:
        pytest.skip("no Chromium on the path; install it, or set SKCOMMUNITY_BROWSER")
    with chromium() as browser:
        yield browser


@pytest.fixture
def path(tmp_path):
    return tmp_path / "report.html"


def column(page, number):
    return page.locator(f"#table tbody td:nth-child({number})").all_inner_texts()


def click(page, selector):
    """Click with the mouse itself, since plotly covers its marks with another layer."""
    mark = page.locator(selector)
    mark.scroll_into_view_if_needed()
    box = mark.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.wait_for_selector(".hovertext")
    page.mouse.down()
    page.mouse.up()


def shows(page, community):
    page.wait_for_selector(f"#detail-title:text-is('Community {community}')")
    return set(page.locator("#members li").all_text_contents())


def test_search_click_sort_and_download(browser, path):
    graph = cliques()
    nx.set_node_attributes(graph, dict.fromkeys(NAMES, NAMES[2]), "<b>team")
    model = Leiden(random_state=0).fit(graph)
    model.to_html(graph, path, "<b>team")
    with opened(browser, path) as page:
        assert len(shows(page, 0)) == 9
        click(page, "#map .point >> nth=1")
        assert shows(page, 1) == set(NAMES)
        assert page.locator("#inside .point").count() == 7
        assert page.locator("main img, main a").count() == 0

        page.fill("#search", "20")
        page.press("#search", "Enter")
        assert shows(page, 2) == set(map(str, range(16, 21)))
        page.fill("#search", "</SCRIPT>")
        assert page.locator("#results li").inner_text().startswith(NAMES[0])

        assert column(page, 2) == ["9", "7", "5"]
        page.click("#table th button:text-is('Nodes')")
        assert column(page, 2) == ["5", "7", "9"]
        heads = page.locator("#table th").all_inner_texts()
        assert {"Stability", "Commonest <b>team"} <= set(heads)

        with page.expect_download() as download:
            page.click("#download")
        table = pd.read_csv(download.value.path())
        assert table["size"].tolist() == [9, 7, 5]
        assert table["<b>team_mode"][1] == NAMES[2]
        assert "Leiden(random_state=0)" in page.locator("pre").inner_text()


def test_a_formula_stays_text_in_the_download(browser, path):
    graph = nx.star_graph(["=1+1", "a", "b"])
    Leiden(random_state=0).fit(graph).to_html(graph, path)
    with opened(browser, path) as page, page.expect_download() as download:
        assert "=1+1" in shows(page, 0)
        page.click("#download")
        assert "'=1+1, a, b" in download.value.path().read_text()


def test_the_keyboard_opens_a_community_on_a_phone(browser, path):
    Leiden(random_state=0).fit(cliques()).to_html(cliques(), path, n_resamples=0)
    with opened(browser, path, width=360) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.focus("#table th:last-child button")
        for key in "Tab", "Tab", "Enter":
            page.keyboard.press(key)
        assert shows(page, 1) == set(NAMES)
        assert page.evaluate("document.activeElement.id") == "detail"
        assert "Stability was not measured" in page.locator("#notes").inner_text()


def test_a_tree(browser, path):
    model = CommunityTree(max_size=4, random_state=0).fit(cliques())
    model.to_html(cliques(), path)
    with opened(browser, path) as page:
        assert page.locator("#tree .slice").count() == len(model.tree_) + 1
        page.fill("#search", "=1+1")
        top, leaf = model.to_frame().loc["=1+1", ["level_0", "community"]]
        page.click(f"#results button:has-text('Community {top}')")
        assert shows(page, top) == set(NAMES)
        page.click(f"#relatives button:text-is('{leaf}')")
        assert shows(page, leaf) == model.communities_[leaf]


def test_overlaps(browser, path):
    graph = nx.compose(nx.complete_graph("abcdefg"), nx.complete_graph("fghijk"))
    OverlapModel(random_state=0).fit(graph).to_html(graph, path)
    with opened(browser, path) as page:
        assert page.locator("#overlaps .bartext").all_text_contents() == ["2"]
        page.fill("#search", "f")
        assert page.locator("#results button").count() == 2


def test_time_from_the_command(browser, path, tmp_path):
    apart, together = nx.ring_of_cliques(3, 8), nx.ring_of_cliques(3, 8)
    together.update(nx.complete_graph(16))
    tables = (
        nx.to_pandas_edgelist(g).assign(t=t) for t, g in enumerate([apart, together])
    )
    pd.concat(tables).to_csv(edges := tmp_path / "<i>.csv", index=False)
    assert main([str(edges), "--time", "t", "-o", str(path), "-q"]) == 0
    with opened(browser, path) as page:
        assert page.locator("h1").inner_text() == "Communities in <i>.csv"
        assert page.locator("#flow .bars .point").count() == 5
        assert "takes in" in page.locator("#events").inner_text()
        assert "--time t" in page.locator("pre").inner_text()


def test_what_is_left_out_is_said(browser, path, monkeypatch):
    for module, name in (contents, "_MAX_ROWS"), (figures, "_MAX_DISCS"):
        monkeypatch.setattr(module, name, 2)
    monkeypatch.setattr(contents, "_NODE_BYTES", 100)
    Leiden(random_state=0).fit(cliques()).to_html(cliques(), path, n_resamples=0)
    with opened(browser, path) as page:
        notes = page.locator("#notes").inner_text()
        assert notes.count("largest 2 of 3 communities") == 2
        assert "of 21 nodes" in notes


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("model", "graph"),
    [
        (BlockModel(), nx.empty_graph(1)),
        (BlockModel(), nx.empty_graph(3)),
        (BlockModel(), nx.ring_of_cliques(40, 5)),
        (Leiden(), from_biadjacency([[1, 1, 0], [0, 0, 1]])),
        (Leiden(signed=True), nx.DiGraph([(0, 1, {"weight": -1}), (1, 2), (2, 2)])),
        (MultiplexModel(), [nx.barbell_graph(5, 0)] * 2),
        (TemporalModel(), [nx.barbell_graph(5, 0), nx.empty_graph(12)]),
    ],
)
def test_odd_results_open(browser, path, model, graph):
    model.fit(graph).to_html(graph, path, n_resamples=2)
    with opened(browser, path) as page:
        assert shows(page, 0)


def test_a_missing_library_is_named_and_nothing_is_written(path, monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    with pytest.raises(ImportError, match="pip install plotly jinja2"):
        Leiden().fit(cliques()).to_html(cliques(), path)
    assert not path.exists()
