import csv
import io
import json
import re
import subprocess
import sys

import pytest

import skcommunity
from skcommunity import read_graph
from skcommunity._cli import main, outputs
from skcommunity._cli.estimator import make_estimator
from skcommunity._cli.options import METHODS, QUESTIONS, parse_arguments
from skcommunity._runtime.jit import policy
from tests.helpers.estimators import ESTIMATORS, takes
from tests.helpers.real_graphs import data_path

LEFT, RIGHT = (
    ["=1+1", "007", "a;@b", "-5", 'Zoë "Z"'],
    ["+x", "NA", "a,b", "@c", "d\ne"],
)


@pytest.fixture(autouse=True)
def edges(_in_an_empty_folder):
    """Two cliques joined by one edge, as edges.csv in the current folder."""
    pairs = [(u, v, 2) for part in (LEFT, RIGHT) for u in part for v in part if u < v]
    with open("edges.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [("Source", "Target", "Weight"), *pairs, ("007", "NA", 1)]
        )


def groups(records):
    members = {}
    for record in records:
        members.setdefault(record["community"], set()).add(record["node"])
    return sorted(members.values(), key=lambda nodes: "NA" in nodes)


def test_csv_keeps_names_as_text_and_the_report_apart(capsys):
    assert main(["edges.csv", "-k", "2"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("node,community\n")
    assert '"a;@b",' in out
    assert groups(csv.DictReader(io.StringIO(out))) == [
        {"'=1+1", *LEFT[1:]},
        {"'+x", "NA", "a,b", "'@c", "d\ne"},
    ]
    assert "10 nodes, 21 undirected edges, weight column 'Weight'" in err
    assert "fitting BlockModel" in err
    assert "found 2 communities" in err


@pytest.mark.parametrize("method", [m for m in METHODS if m not in QUESTIONS.values()])
def test_every_method_in_any_letter_case(method, tmp_path, capsys):
    [cls] = [cls for cls in ESTIMATORS if cls.__name__ == method]
    count = ["-k", "2"] if takes(cls, "n_clusters") else []
    assert (
        main(["edges.csv", "--method", method.upper(), *count, "-o", "x.json", "-q"])
        == 0
    )
    records = json.loads((tmp_path / "x.json").read_text("utf-8"))
    assert groups(records) == [set(LEFT), set(RIGHT)]
    assert capsys.readouterr().out == ""


def test_the_methods_are_the_estimators():
    assert {cls.__name__ for cls in ESTIMATORS} - set(METHODS) == {"FunctionClusterer"}


def test_settings_reach_the_estimator():
    line = "f -m gale -k 3 --seed 7 --set base=sdp --set base__n_clusters=4"
    line += " --set refine=true --set sampler=ego --set min_agreement=0.6"
    model = make_estimator(parse_arguments(line.split()))
    assert (model.n_clusters, model.random_state, model.base.n_clusters) == (3, 7, 4)
    assert (model.refine, model.sampler, model.min_agreement) == (True, "ego", 0.6)
    model = make_estimator(
        parse_arguments(["f", "-m", "pace", "--set", "sampler=Hops(3)"])
    )
    assert model.sampler.n_hops == 3


def test_columns_direction_and_standard_input(monkeypatch, capsys):
    table = io.BytesIO(b"5\t0\t1\t2\n5\t1\t0\t2\n5\t1\t2\t3\n")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(table))
    line = "- -m louvain --source 1 --target 2 --weight 3 --directed --json"
    line += " --delimiter tab"
    assert main(line.split()) == 0
    out, err = capsys.readouterr()
    assert [record["node"] for record in json.loads(out)] == [0, 1, 2]
    assert "3 directed edges, weight column 3" in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "FILE"),
        ("missing.csv", "missing.csv: No such file"),
        ("edges.csv --method magic", "Louvain"),
        ("edges.csv -m louvain -k 2", "takes no -k"),
        ("edges.csv --signed", "one that does: Leiden"),
        ("edges.csv -k 0", "n_clusters"),
        ("edges.csv -k 99 -q", "exceeds the number of nodes"),
        ("edges.csv --set colour=red", "no parameter 'colour'"),
        ("edges.csv --set colour", "PARAM=VALUE"),
        ("edges.csv --weight cost", "no column 'cost'"),
        ("edges.csv --weight Source --source 1 --target 2", "--unweighted"),
        ("edges.csv -o edges.csv", "different files"),
        ("edges.csv -o nowhere/x.csv", "No such file"),
        ("edges.csv -o x.xlsx", "cannot write .xlsx"),
        ("edges.csv --summary x.gexf", "cannot write .gexf"),
        ("edges.csv --summary -", "needs --output"),
        ("edges.csv -o x.csv --summary x.csv", "--output and --summary must be"),
        ("edges.csv --plot x.txt", ".png"),
    ],
)
def test_errors_are_one_line(line, message, tmp_path, capsys):
    assert main(line.split()) in (1, 2)
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert [path.name for path in tmp_path.iterdir()] == ["edges.csv"]


@pytest.mark.parametrize("fault", [OSError(28, "No space left"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file(fault, tmp_path, monkeypatch):
    def failing(table, format, file, guard):
        file.write(b"node,community\n")
        raise fault

    monkeypatch.setattr(outputs, "write_table", failing)
    (tmp_path / "out.csv").write_text("old")
    assert main(["edges.csv", "-m", "louvain", "-o", "out.csv"]) != 0
    assert (tmp_path / "out.csv").read_text() == "old"
    assert {path.name for path in tmp_path.iterdir()} == {"edges.csv", "out.csv"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX links and modes")
def test_replacing_a_file_keeps_its_link_and_mode(tmp_path):
    real = tmp_path / "real.csv"
    real.touch(0o600)
    (tmp_path / "link.csv").symlink_to(real)
    assert main(["edges.csv", "-m", "louvain", "-o", "link.csv"]) == 0
    assert real.read_text("utf-8").startswith("node,community")
    assert real.stat().st_mode & 0o777 == 0o600


def test_plot(tmp_path, monkeypatch, capsys):
    assert main(["edges.csv", "-m", "louvain", "--plot", "x.png"]) == 0
    assert (tmp_path / "x.png").read_bytes().startswith(b"\x89PNG")
    capsys.readouterr()
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(["edges.csv", "--plot", "y.png"]) == 1
    assert capsys.readouterr().err.endswith("pip install matplotlib\n")


@pytest.mark.parametrize(
    ("option", "text"), [("--help", "--method"), ("--version", skcommunity.__version__)]
)
def test_help_and_version_load_nothing_heavy(option, text):
    command = [sys.executable, "-X", "importtime", "-m", "skcommunity", option]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert text in result.stdout
    assert not re.search("numpy|networkx|numba|pandas", result.stderr)


def test_compile_needs_no_file(monkeypatch):
    calls = []
    monkeypatch.setitem(
        vars(skcommunity), "compile_kernels", lambda verbose: calls.append(verbose)
    )
    assert main(["--compile"]) == 0
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(["--compile"]) == main(["--compile", "-q"]) == 0
    assert calls == [False, True, False]


def test_compiling_is_announced_off_a_terminal_too(monkeypatch, capsys):
    monkeypatch.setattr(policy.state, "always_announce", False)
    assert main(["edges.csv", "-q", "-m", "louvain"]) == 0
    capsys.readouterr()
    monkeypatch.setattr(policy.state, "announced", False)
    policy.announce_compiling(True)
    assert "compiling" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "holds"),
    [
        ("-k 3", lambda sizes: len(sizes) == 3),
        ("--set max_size=3", lambda sizes: max(sizes) <= 3),
        ("--set min_size=6", lambda sizes: sizes == [10]),
    ],
)
def test_leiden_takes_a_count_and_sizes(options, holds, capsys):
    assert main(["edges.csv", "-m", "leiden", "--json", *options.split()]) == 0
    assert holds([len(group) for group in groups(json.loads(capsys.readouterr().out))])


# The nodes, the edges and, for tables of arcs, the arcs that each source publishes.
PUBLIC_FILES = {
    "polblogs.gml": (1490, 19025),
    "football.gml": (115, 613),
    "polbooks.gml": (105, 441),
    "dolphins.gml": (62, 159),
    "email-Eu-core.txt": (1005, 16706, 25571),
    "cora_edgelist.txt": (2708, 5278, 5429),
    "CA-CondMat.txt.gz": (23133, 93497),
    "Email-Enron.txt.gz": (36692, 183831),
    "formats/lesmis.net": (77, 254),
    "formats/got-network.graphml": (107, 352),
    "formats/got-edges.csv": (107, 352),
    "formats/LesMiserables.gexf": (77, 254),
    "formats/chesapeake.mtx": (39, 170),
    "formats/karate.graph": (34, 78),
    "formats/lesmis.graph": (77, 254),
    "formats/out.moreno_lesmis": (77, 254),
    "formats/out.ucidata-zachary": (34, 78),
}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", PUBLIC_FILES)
def test_public_files_are_read_and_clustered(name, capsys):
    n_nodes, n_edges, *n_arcs = PUBLIC_FILES[name]
    path = data_path(name)
    # The default method takes too long on the two largest graphs for a quick test.
    assert main([str(path), *(["-m", "louvain"] if n_nodes > 3000 else [])]) == 0
    out, err = capsys.readouterr()
    kind = "directed" if name == "polblogs.gml" else "undirected"
    assert f"{n_nodes:,} nodes, {n_edges:,} {kind} edges" in err
    assert len({row["node"] for row in csv.DictReader(io.StringIO(out))}) == n_nodes
    for expected in n_arcs:
        assert read_graph(path, directed=True).n_edges == expected


@pytest.mark.parametrize(
    "name", ["LesMiserables.gexf", "lesmis.graph", "out.moreno_lesmis"]
)
def test_three_formats_agree_on_the_weights(name):
    graph = read_graph(data_path(f"formats/{name}"))
    assert graph.to_networkx().size("weight") == 820


@pytest.mark.parametrize(
    ("line", "assumed"),
    [
        ("-m louvainswap", True),
        ("-m isingswap", True),
        ("-m exactrecovery", True),
        ("-m isingswap -k 2", False),
        ("-m isingswap --set sizes=5,5", False),
        ("-m louvainswap --set n_clusters=2", False),
        ("-m leiden", False),
    ],
)
def test_a_default_number_of_communities_is_reported(line, assumed, capsys):
    assert main(["edges.csv", *line.split()]) == 0
    assert ("makes 2 unless -k" in capsys.readouterr().err) == assumed
