import ast
import re
import sys
from importlib.util import resolve_name
from pathlib import Path

import networkx as nx
import pytest

import rewrite

PACKAGE = Path(rewrite.__file__).parent
FOLDERS = [
    "kernel",
    "engine",
    "causal",
    "stated",
    "notation",
    "explain",
    "export",
    "proofs",
    "data",
]
FOLDERS += ["tasks", "batches", "cli"]
PRESENT = sorted(path.parent.name for path in PACKAGE.glob("*/__init__.py"))


def imports(folder):
    """Every import, also those inside functions."""
    for path in (PACKAGE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from (
                    (path, "." * node.level + f"{node.module}.{a.name}") for a in node.names
                )
            elif isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)


@pytest.mark.parametrize("folder", PRESENT)
def test_a_folder_imports_only_those_above_it(folder):
    below = FOLDERS[FOLDERS.index(folder) + 1 :]
    for path, name in imports(folder):
        assert not any(name.startswith(f"rewrite.{other}") for other in below), (path, name)


def test_the_kernel_imports_only_the_standard_library_and_itself():
    for path, name in imports("kernel"):
        is_own = name.startswith(".") and not name.startswith(
            "." * len(path.relative_to(PACKAGE).parts)
        )
        assert is_own or name.partition(".")[0] in sys.stdlib_module_names, (path, name)


def loaded(node):
    """The imports that can run, at the top or inside a function."""
    if isinstance(node, ast.Import | ast.ImportFrom):
        yield node
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from loaded(child)


def test_no_modules_import_each_other_in_a_cycle():
    paths = {path: path.relative_to(PACKAGE.parent) for path in PACKAGE.rglob("*.py")}
    names = {
        path: ".".join(own.with_suffix("").parts).removesuffix(".__init__")
        for path, own in paths.items()
    }
    graph = nx.DiGraph()
    graph.add_nodes_from(names.values())
    for path, name in names.items():
        for node in loaded(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                targets = [alias.name for alias in node.names]
            else:
                relative = "." * node.level + (node.module or "")
                home = resolve_name(relative, ".".join(paths[path].parent.parts))
                inner = (f"{home}.{alias.name}" for alias in node.names)
                targets = [one if one in graph else home for one in inner]
            graph.add_edges_from((name, target) for target in targets)
    assert graph.has_edge("rewrite.kernel.checker", "rewrite.kernel.terms")
    assert not [part for part in nx.strongly_connected_components(graph) if len(part) > 1]


def test_the_tests_mirror_the_folders():
    folders = (path.parent.relative_to(PACKAGE) for path in PACKAGE.glob("*/**/__init__.py"))
    tests = Path(__file__).parent
    # The kernel's theories are tested together with its core.
    own = (one for one in folders if one.parent.name != "kernel")
    assert not [one for one in own if not any((tests / one).rglob("test_*.py"))]


def test_the_kernel_is_as_small_as_the_architecture_page_says():
    def lines(folder):
        return sum(len(path.read_text("utf-8").splitlines()) for path in folder.glob("*.py"))

    count = lines(PACKAGE / "kernel") + max(map(lines, PACKAGE.glob("kernel/*/")))
    page = (Path(__file__).parents[1] / "docs" / "architecture.md").read_text("utf-8")
    assert count < int(re.search(r"under ([\d,]+) lines of Python", page)[1].replace(",", ""))
