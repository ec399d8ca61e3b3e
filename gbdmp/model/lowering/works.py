"""Which work a component has in hand in each of its states. Work is paid for as it begins."""

from __future__ import annotations

from typing import NamedTuple

from gbdmp.model.lowering.core import Core, StagedProcess
from gbdmp.model.lowering.situations import BEGUN


class Works(NamedTuple):
    """A task and a test are given by their places in the component's lists."""

    repair: bool = False
    task: int | None = None
    test: int | None = None

    def kept_in(self, later: Works) -> Works:
        task, test = (
            None if late is None else own for own, late in ((self.task, later.task), (self.test, later.test))
        )
        return Works(self.repair and later.repair, task, test)


def works_in(core: Core, component: str, state: str) -> Works:
    """Work that is interrupted is still in hand."""
    process = core.components[component].process
    is_repaired = core.as_written(component, state) in core.written.components[component].process.under_repair
    if not isinstance(process, StagedProcess):
        return Works(is_repaired)
    now = process.situations[state]
    task, test = (work.number if work and work.stage in BEGUN else None for work in (now.task, now.test))
    return Works(is_repaired and now.repair in BEGUN, task, test)
