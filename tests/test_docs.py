"""Runs the examples in the README and the docs, each page in an empty folder of its own.

A block with `title="name"` is saved as that file. A `console` block holds commands and their
output, in which `...` stands for anything. A `pycon` block is a doctest.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "traces" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:[^\n]*\\\n)*[^\n]*)\n((?:(?!\$ )[^\n]*\n)*)", re.MULTILINE)
LINK = re.compile(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)")
WITH_EXAMPLES = [page for page in PAGES if re.search("```(console|pycon)", page.read_text("utf-8"))]


def name(page):
    return str(page.relative_to(ROOT))


def anchors(page):
    headings = re.findall(r"^#+ (.+)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings}


def untimed(output):
    return re.sub(r'"seconds": [\d.e-]+', '"seconds": 0', output)


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=name)
def test_examples(page, run_rewrite):
    names = {}
    for language, options, body in BLOCK.findall(page.read_text("utf-8")):
        if title := re.search(r'title="(.+?)"', options):
            Path(title[1]).write_text(body, "utf-8")
        elif language == "console":
            for command, shown in COMMAND.findall(body):
                program, *arguments = shlex.split(command.replace("\\\n", ""))
                assert program == "rewrite"
                _, output, errors = run_rewrite(*arguments)
                wanted, got = untimed(shown), untimed(output + errors)
                if not doctest.OutputChecker().check_output(wanted, got, doctest.ELLIPSIS):
                    assert got == wanted, command
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(body, names, name(page), None, 0)
            report = []
            runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
            assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(
                report
            )
            names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text("utf-8"))
    for file, anchor in LINK.findall(re.sub("`[^`]*`", "", text)):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"
