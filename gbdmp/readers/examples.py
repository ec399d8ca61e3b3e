"""The scenarios that ship with the package."""

from __future__ import annotations

import os
import re
from pathlib import Path

from gbdmp.common.errors import Location, ModelError
from gbdmp.common.files import write_atomically


def examples(directory: str | os.PathLike[str] | None = None) -> list[Path]:
    """The paths of the bundled scenarios, or of their copies in `directory`.

    A file there that differs from the bundled one is never overwritten.
    """
    package = Path(__file__).parent.parent
    # A wheel holds the folder inside the package; a checkout, beside it.
    home = package / "scenarios" if (package / "scenarios").is_dir() else package.parent / "scenarios"
    originals = sorted(p for p in home.rglob("*.*") if "__pycache__" not in p.parts[len(home.parts) :])
    if directory is None:
        return originals
    copies = {Path(directory, path.relative_to(home)): path.read_bytes() for path in originals}
    try:
        for copy, content in copies.items():
            if copy.exists() and copy.read_bytes() != content:
                message = (
                    "this file differs from the bundled one, so nothing was copied; choose another folder"
                )
                raise ModelError(message, Location(str(copy)))
        for copy, content in copies.items():
            copy.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(copy, content)
    except OSError as error:
        raise ModelError(
            f"cannot copy the examples here: {error.strerror}", Location(str(directory))
        ) from None
    return list(copies)


def headline(path: Path) -> str:
    """A model's name, or else the first sentence of a file's opening comment."""
    text = path.read_text(encoding="utf-8")
    name = re.search(r"^name: (.*)", text, re.MULTILINE)
    if path.suffix in (".csv", ".xml"):
        kind = "event" if "<define-event-tree" in text else "fault"
        return "A condition matrix" if path.suffix == ".csv" else f"An Open-PSA {kind} tree"
    return name[1] if name else text.partition("\n")[0].strip('#/"(*) ').partition(". ")[0].rstrip(".")
