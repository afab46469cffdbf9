"""What the loop asks of each way to raise the lower bound or to lower the upper one."""

from abc import ABC, abstractmethod

from robustmip.deadline import Deadline


class Method(ABC):
    spent = 0.0
    """The effort of its turns so far. The loop keeps it."""

    @property
    @abstractmethod
    def share(self) -> float:
        """How much work it deserves beside the others, where 1 is a full share. 0 if it has nothing to do."""

    @property
    def least_effort(self) -> float:
        """A guess at the least that its next turn takes. A method with long turns waits for them, and
        is not cut short before that."""
        return 0.0

    @abstractmethod
    def take_turn(self, allowance: float, deadline: Deadline) -> None:
        """Works until about ``allowance`` more effort is spent. A MILP cannot go on from where it stopped, so
        it runs to its end instead, or to ``deadline``, which leaves time for the others."""
