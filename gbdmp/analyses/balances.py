"""What results need of the accounts that an engine has filled."""

from __future__ import annotations

from typing import Protocol

from gbdmp.results.estimates import Estimate


class Balances(Protocol):
    """What a mission is expected to put in each account."""

    @property
    def unseen(self) -> float:
        """The most that the chance can be of something that no history showed. It is 0 where all is exact."""

    def is_seldom_seen(self, account: int) -> bool: ...

    def count(self, account: int) -> Estimate:
        """Of an account that holds a number of events, or a cost."""

    def time(self, account: int, whole: float, members: int = 1) -> Estimate:
        """Of an account that holds a share of this whole, or the sum of such shares for several members."""

    def share(self, account: int, whole: int) -> Estimate: ...
