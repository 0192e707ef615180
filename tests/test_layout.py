import ast
import re
import sys
from pathlib import Path

import pytest

import rewrite

PACKAGE = Path(rewrite.__file__).parent
FOLDERS = ["kernel", "engine", "causal", "notation", "explain", "export", "proofs", "data"]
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


@pytest.mark.parametrize("folder", PRESENT)
def test_the_tests_mirror_the_folders(folder):
    assert list((Path(__file__).parent / folder).rglob("test_*.py"))


def test_the_kernel_is_as_small_as_the_architecture_page_says():
    count = sum(
        len(path.read_text("utf-8").splitlines()) for path in PACKAGE.glob("kernel/**/*.py")
    )
    page = (Path(__file__).parents[1] / "docs" / "architecture.md").read_text("utf-8")
    assert count < int(re.search(r"under ([\d,]+) lines of Python", page)[1].replace(",", ""))
