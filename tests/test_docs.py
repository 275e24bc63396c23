"""The code in the README, the docs and the docstrings runs, and prints what it shows."""

import doctest
import re
import sys
import textwrap
from importlib import import_module
from pathlib import Path
from types import ModuleType

import pytest

import dynmatch

ROOT, PACKAGE = Path(__file__).parents[1], Path(dynmatch.__file__).parent
BLOCK = re.compile(r"^ *```(?:python|pycon)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

PAGES = [
    page.relative_to(ROOT).as_posix()
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if BLOCK.search(page.read_text("utf-8"))
]
MODULES = [
    ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for file in sorted(PACKAGE.rglob("*.py"))
    if ">>> " in file.read_text("utf-8")
]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run_doctest(test):
    report = []
    result = doctest.DocTestRunner(optionflags=FLAGS).run(
        test, out=report.append, clear_globs=False
    )
    assert not result.failed, "".join(report)


def run_page(text, name, namespace):
    for block in BLOCK.finditer(text):
        code, line = textwrap.dedent(block[1]), text.count("\n", 0, block.start(1))
        if re.search(r"^>>> ", code, re.MULTILINE):
            test = doctest.DocTestParser().get_doctest(code, {}, name, name, line)
            test.globs = namespace  # not a copy
            run_doctest(test)
        else:
            exec(compile("\n" * line + code, name, "exec"), namespace)


@pytest.mark.parametrize("page", PAGES)
def test_a_page(page, monkeypatch):
    module = ModuleType("page")  # dataclasses and pickle look a class's module up
    monkeypatch.setitem(sys.modules, "page", module)
    run_page((ROOT / page).read_text("utf-8"), str(ROOT / page), vars(module))


@pytest.mark.parametrize("name", MODULES)
def test_the_docstrings_of_a_module(name):
    tests = [test for test in doctest.DocTestFinder().find(import_module(name)) if test.examples]
    assert tests
    for test in tests:
        run_doctest(test)


@pytest.mark.parametrize("wrong", ["assert x == 2", ">>> x\n2"])
def test_a_wrong_block_fails(wrong):
    with pytest.raises(AssertionError):
        run_page(f"```python\nx = 1\n```\n\n```python\n{wrong}\n```\n", "page.md", {})
