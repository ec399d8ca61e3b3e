"""The shape of the package, which import-linter does not see."""

import ast
import pkgutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
from numba.core.dispatcher import Dispatcher

import gbdmp
from gbdmp.kernel.compiling.jit import watched_files
from tests.support.data import ROOT

PACKAGE = Path(gbdmp.__file__).parent


def test_no_folder_has_more_than_20_modules():
    sizes = {str(init.parent): len(list(init.parent.glob("*.py"))) for init in PACKAGE.rglob("__init__.py")}
    assert {folder: size for folder, size in sizes.items() if size > 20} == {}


def test_the_tests_mirror_the_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")}
    assert [folder for folder in folders if not (PACKAGE / folder).is_dir()] == []


def test_a_command_lives_in_the_module_of_its_name():
    functions = [name for name in gbdmp.__all__ if name.islower() and name != "markov_chain"]
    assert [getattr(gbdmp, name).__module__.rpartition(".")[2] for name in functions] == functions


def test_reading_a_model_imports_nothing_heavy():
    program = "import sys, gbdmp; repr(gbdmp.check(gbdmp.load(sys.argv[1]))); print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", program, ROOT / "scenarios/two_pumps.yaml"], cwd=ROOT
    )
    assert {"numpy", "numba", "scipy", "matplotlib", "pandas"}.isdisjoint(loaded.decode().split())


def test_the_command_line_starts_without_what_few_commands_need():
    program = "import sys, gbdmp.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    seldom = ("readers.equipment", "readers.openpsa", "writers.jani", "views.diagrams.blocks")
    assert "gbdmp.cli.exports" in loaded
    assert not [name for name in loaded if name.removeprefix("gbdmp.").startswith(seldom)]


def home_of(name, module):
    """The module that defines a global."""
    for node in ast.parse(Path(module.__file__).read_text("utf-8")).body:
        for alias in node.names if isinstance(node, ast.ImportFrom) else ():
            if (alias.asname or alias.name) == name and node.module.startswith("gbdmp"):
                return home_of(alias.name, import_module(node.module))
    return module


def files_behind(function, found):
    """Those of the functions that it calls, and of the constants that are compiled into it."""
    module = sys.modules[function.__module__]
    if function not in found:
        found[function] = {Path(module.__file__)}
        for name in set(function.__code__.co_names) & vars(module).keys():
            value = vars(module)[name]
            if isinstance(value, Dispatcher):
                found[function] |= files_behind(value.py_func, found)
            elif isinstance(value, int | float | tuple | np.generic | np.ndarray):
                found[function].add(Path(home_of(name, module).__file__))
    return found[function]


def test_an_edit_to_any_file_behind_a_kernel_compiles_it_again():
    names = [found.name for found in pkgutil.walk_packages(gbdmp.__path__, "gbdmp.")]
    modules = [import_module(name) for name in names if name.startswith(("gbdmp.kernel", "gbdmp.analyses"))]
    kernels = {
        value for module in modules for value in vars(module).values() if isinstance(value, Dispatcher)
    }
    entries, found = [kernel.py_func for kernel in kernels if kernel.stats.cache_path], {}
    assert len(entries) > 10
    for entry in entries:
        assert files_behind(entry, found) <= set(watched_files(Path(entry.__code__.co_filename))), entry
    assert PACKAGE / "model/instants.py" in set().union(*found.values())
