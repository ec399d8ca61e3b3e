"""Solves the published KB3 studies, and their exports to YAML, and compares both with the known values.

It first times the loading of a file of 1.7 MB, made of copies of one study.

GBDMP_CORPUS=... python benchmarks/figaro.py [the first letters of files]
"""

import json
import math
import os
import re
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import gbdmp


def errors_of(model: gbdmp.Model, case: dict[str, Any]) -> list[float]:
    solved = gbdmp.solve(model, horizon=float(case["args"].split()[-1]))
    return [abs(getattr(solved, name).value[-1] / value - 1) for name, value in case["expect"].items()]


def copies_of(study: Path, size: int) -> str:
    """Each copy but the first has its own names, and a plain gate for its top."""
    text = study.read_bytes().decode("cp1252")
    names = "|".join(gbdmp.load(study).parents)
    parts = "".join(re.findall(rf"OBJECT (?:{names}) IS_A .*?(?=\nOBJECT |\Z)\n?", text, re.DOTALL))
    while len(text) < size:
        text += re.sub(rf"\b(?:{names})\b", rf"\g<0>_{len(text)}", parts).replace("undes_event", "or_gate")
    return text


def main() -> bool:
    folder, wrong = Path(os.environ["GBDMP_CORPUS"]) / "figaro", 0
    with tempfile.TemporaryDirectory() as scratch:
        large = Path(scratch) / "large.fi"
        large.write_bytes(copies_of(folder / "vgs_1_trim_article_repair.fi", 1_700_000).encode("cp1252"))
        began, model = time.process_time(), gbdmp.load(large)
        print(f"{large.stat().st_size / 1e6:.2f} MB load in {time.process_time() - began:.2f} s: {model!r}")
        for case in json.loads((folder / "cases.json").read_text()):
            if sys.argv[1:] and not any(map(case["file"].startswith, sys.argv[1:])):
                continue
            began, model = time.process_time(), gbdmp.load(folder / case["file"])
            exported = Path(scratch) / "exported.yaml"
            exported.write_text(gbdmp.export(model, "yaml"), "utf-8")
            errors = errors_of(model, case) + errors_of(gbdmp.load(exported), case)
            worst = math.nan if any(map(math.isnan, errors)) else max(errors)
            is_right = worst <= case["tolerance"]
            wrong += not is_right
            seconds = time.process_time() - began
            print(
                f"{case['file']:40} {worst:8.1e} {seconds:6.1f} s {'' if is_right else 'WRONG'}", flush=True
            )
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main())
