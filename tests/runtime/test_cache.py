"""When kernels compile, and that no state of the cache can break a fit."""

import os
import shutil
import sys
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest

import skcommunity
from skcommunity._runtime import kernel
from skcommunity._runtime.jit import cache, policy
from tests.helpers.processes import output_of, run_python, start_python

# Prints the communities, and whether anything was interpreted or compiled.
FIT = """
import os, networkx as nx
from skcommunity._runtime.jit import policy
policy.state.compiling = "EAGER" in os.environ
graph = nx.gnm_random_graph(60, 150, seed=0)
print(nx.community.louvain_communities(graph, seed=0, backend="skcommunity"))
print(policy.state.seconds_interpreted > 0, policy.state.announced)
"""


def fit(folder, **env):
    return run_python(
        FIT, folder, PYTHONPATH="", NUMBA_CACHE_DIR="", **env
    ).splitlines()


@pytest.fixture(scope="module")
def compiled_install(tmp_path_factory):
    """Return a copy of the package that two processes compiled at once."""
    folder = tmp_path_factory.mktemp("install")
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(
        Path(skcommunity.__file__).parent, folder / "skcommunity", ignore=ignore
    )
    env = {"PYTHONPATH": "", "NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(folder)}
    racing = [start_python(FIT, folder, EAGER="1", **env) for _ in range(2)]
    first, second = (output_of(process).splitlines() for process in racing)
    assert first[0] == second[0]
    assert "False True" in (first[1], second[1])
    return folder, first[0]


def copy_of(install, tmp_path):
    shutil.copytree(install / "skcommunity", tmp_path / "skcommunity")
    return tmp_path / "skcommunity"


def test_a_fit_survives_whatever_happens_to_the_cache(compiled_install, tmp_path):
    """One test, because each process that ran a part would compile the copy anew."""
    install, communities = compiled_install

    def changed(name):
        folder = tmp_path / name
        return folder, copy_of(install, folder), {"XDG_CACHE_HOME": str(folder)}

    folder, package, env = changed("moved")
    assert fit(folder, **env) == [communities, "False False"]

    folder, package, env = changed("damaged")
    for i, entry in enumerate(sorted(package.glob("__pycache__/kernels/*"))):
        content = entry.read_bytes()
        flipped = content[:-500] + bytes(100) + content[-400:]
        entry.write_bytes([b"", content[: len(content) // 2], flipped][i % 3])
    assert fit(folder, **env) == [communities, "True False"]

    folder, package, env = changed("upgraded")
    for source in package.rglob("*.py"):
        text = source.read_text(encoding="utf-8").replace("Entries", "RenamedEntries")
        text = text.replace("MIN_GAIN = ", "MIN_GAIN = 0.2 + ")
        source.write_text(text, encoding="utf-8")
    new_communities, _ = fit(folder, NUMBA_DISABLE_JIT="1", **env)
    assert new_communities != communities
    assert fit(folder, **env) == [new_communities, "True False"]


def digest_of(source):
    namespace = {"__name__": "example"}
    exec("from skcommunity._runtime import inline, kernel\n" + source, namespace)
    return cache.name_for(namespace["caller"])


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("STEP = 1", "STEP = 2", True),
        ("x + STEP", "x - STEP", True),
        ('"a b"', '"b a"', True),
        ("@inline", "@kernel", True),
        ("UNUSED = 1", "UNUSED = 2\n\n# Moved down.", False),
    ],
)
def test_the_name_follows_all_that_a_kernel_uses(old, new, matters):
    source = """
from collections import namedtuple
Pair = namedtuple("Pair", "a b")
UNUSED = 1
STEP = 1
@inline
def callee(x):
    return x + STEP
@kernel
def caller(x):
    return Pair(callee(x), 0).a
"""
    assert (digest_of(source) != digest_of(source.replace(old, new))) == matters


def new_kernel():
    @kernel
    def total(values):
        result = 0
        for value in values:
            result += value
        return result

    return total


@pytest.fixture
def new_process(monkeypatch, tmp_path):
    """Return a function that forgets what this process decided, on an empty cache."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))

    def start(**decided):
        monkeypatch.setattr(policy, "state", policy.State(jit=True, **decided))
        cache.look_again()
        return policy.state

    yield start
    monkeypatch.undo()
    cache.look_again()


def test_small_work_is_interpreted_until_compiling_is_cheaper(new_process):
    state = new_process()
    assert new_kernel()(np.arange(5)) == 10
    assert state.seconds_interpreted > 0 or sys.platform == "win32"
    assert not state.compiling

    state.seconds_interpreted = 1000
    assert new_kernel()(np.arange(5)) == 10
    assert state.compiling

    state = new_process()
    assert new_kernel()(np.arange(5)) == 10
    assert (state.seconds_interpreted, state.announced) == (0, False)


def test_large_work_compiles_and_says_so_once(new_process, capsys):
    state = new_process(always_announce=True)
    for dtype in (int, float):
        assert new_kernel()(np.ones(10**6, dtype)) == 10**6
    assert state.seconds_interpreted == 0
    assert capsys.readouterr().err.count("happens once") == 1


@pytest.mark.parametrize("terminal", [False, True])
def test_only_a_person_is_told(new_process, capsys, monkeypatch, terminal):
    new_process()
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    policy.announce_compiling(True)
    assert ("compiling" in capsys.readouterr().err) == terminal


def test_a_cache_that_cannot_be_written(new_process, tmp_path, capsys):
    (tmp_path / "cache").touch()  # A file in the folder's place stops even root.
    new_process(compiling=True, always_announce=True)
    assert new_kernel()(np.arange(5)) == 10
    assert "set NUMBA_CACHE_DIR" in capsys.readouterr().err
    with pytest.raises(OSError, match="Set NUMBA_CACHE_DIR"):
        skcommunity.compile_kernels()


def test_a_full_disk_leaves_nothing_behind(new_process, tmp_path, monkeypatch):
    def write_half(path, content):
        with path.open("wb") as file:
            file.write(content[:100])
        raise OSError(28, os.strerror(28))

    new_process(compiling=True)
    monkeypatch.setattr(Path, "write_bytes", write_half)
    assert new_kernel()(np.arange(5)) == 10
    assert list(tmp_path.glob("cache/*/*")) == []


@pytest.mark.parametrize(
    "private",
    [
        "numba.core.compiler.CompileResult._rebuild",
        "numba.core.compiler.CompileResult._reduce",
        "numba.core.codegen.CPUCodegen.magic_tuple",
        "numba.core.codegen.CPUCodeLibrary.has_dynamic_globals",
        "numba.core.serialize.dumps",
        "numba.core.registry.cpu_target",
    ],
)
def test_a_change_in_numba_costs_only_the_cache(new_process, monkeypatch, private):
    new_process(compiling=True)
    assert new_kernel()(np.arange(5)) == 10
    owner, name = private.rsplit(".", 1)
    owner = resolve_name(owner)
    for each in getattr(owner, "__mro__", [owner]):
        if name in vars(each):
            monkeypatch.delattr(each, name)
    assert not hasattr(owner, name)
    new_process(compiling=True)
    assert new_kernel()(np.arange(5)) == 10
    assert new_kernel()(np.arange(5.0)) == 10
