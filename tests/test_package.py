"""What the package promises as a whole: its names and its layers."""

import ast
from pathlib import Path

import skcommunity
from tests.helpers.processes import run_python

PACKAGE = Path(skcommunity.__file__).parent

# A module may import its own package and the layers before its own.
LAYERS = [
    ["_runtime", "_backend_info", "_loading"],
    ["_graph"],
    ["_adapters"],
    ["_likelihood"],
    ["_output"],
    ["_base", "_multilevel"],
    ["_distributed"],
    ["_modularity", "_flow", "_planted", "_partition", "_classic", "sampling"],
    ["_inference", "_overlap"],
    ["_divide"],
    ["_io"],
    ["_adjacency", "backend", "datasets", "metrics", "model_selection"],
    ["plot"],
    ["_report", "_compile"],
    ["_cli"],
    ["__main__"],
]


def test_type_stub_and_manual_list_the_lazy_names():
    stub = ast.parse((PACKAGE / "__init__.pyi").read_text())
    imported = [node for node in stub.body if isinstance(node, ast.ImportFrom)]
    names = {alias.name for node in imported for alias in node.names}
    assert names == set(dir(skcommunity)) - {"__version__"}
    reference = (Path(__file__).parents[1] / "docs" / "api.md").read_text()
    for name in names:
        assert name in reference
        assert getattr(skcommunity, name).__doc__


def imported_names(tree):
    """Yield what a module imports, by a statement or by its name in a string."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(
            "import_module"
        ):
            yield getattr(node.args[0], "value", "")


def test_every_kind_of_import_is_seen():
    source = "import a.b\nfrom c import d\nimportlib.import_module('e.f').g()"
    assert set(imported_names(ast.parse(source))) == {"a.b", "c.d", "e.f"}


def test_imports_run_one_way():
    layer_of = {name: depth for depth, names in enumerate(LAYERS) for name in names}
    for path in PACKAGE.rglob("*.py"):
        own = Path(path.relative_to(PACKAGE).parts[0]).stem
        if own == "__init__":
            continue
        for name in imported_names(ast.parse(path.read_text(encoding="utf-8"))):
            top, other, *_ = f"{name}.".split(".")
            if top == "skcommunity" and other in layer_of and other != own:
                is_to_html = (own, other) == ("_base", "_report")
                assert layer_of[other] < layer_of[own] or is_to_html, (path, other)


def test_the_graph_needs_only_numpy():
    script = """
import sys, skcommunity._graph
print({"joblib", "networkx", "numba", "pandas", "scipy", "sklearn"} & set(sys.modules))
"""
    assert run_python(script) == "set()\n"


def test_names_may_first_be_used_from_several_threads():
    script = """
import skcommunity, threading
from concurrent.futures import ThreadPoolExecutor
names = ["Louvain", "BlockModel", "read_graph", "PACE", "metrics", "Spectral"]
start = threading.Barrier(len(names))
def use(name):
    start.wait()
    return getattr(skcommunity, name).__name__.endswith(name)
print(all(ThreadPoolExecutor(len(names)).map(use, names)))
"""
    assert [run_python(script) for _ in range(2)] == ["True\n"] * 2
