"""The time of short commands beside that of importing Numba and SciPy, and of the first run."""

from __future__ import annotations

import compileall
import sys
import tempfile

from harness import GBDMP, SCENARIOS, begin, best_of, report, run_command

PACKAGE = SCENARIOS.with_name("gbdmp")
MODEL = SCENARIOS / "standby_latest.yaml"
COMMANDS = {
    "import": (sys.executable, "-c", "import numba, scipy.sparse"),
    "simulate": (*GBDMP, "simulate", MODEL),
    "check": (*GBDMP, "check", MODEL),
    "--help": (*GBDMP, "--help"),
}

if __name__ == "__main__":
    begin()
    compileall.compile_dir(PACKAGE, quiet=1)  # as pip does; an editable install may have no byte code
    seconds = best_of(7, {name: lambda c=command: run_command(c)[0] for name, command in COMMANDS.items()})
    baseline = seconds["import"]
    report("import numba, scipy.sparse", f"{baseline:.2f} s")
    for name, most in (("simulate", 3), ("check", 1), ("--help", 1)):
        ratio = seconds[name] / baseline
        report(name, f"{seconds[name]:.2f} s, {ratio:.2f} times the import", f"<= {most}", ratio <= most)
    for name in ("simulate", "validate"):
        with tempfile.TemporaryDirectory() as empty:
            first = run_command((*GBDMP, name, MODEL), NUMBA_CACHE_DIR=empty)[0]
        report(f"the first {name}, compiling included", f"{first:.1f} s", "< 30 s", first < 30)
