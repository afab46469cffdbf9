"""Which slopes a rule may have. A slope is named by the number ``variable·len(directions) + direction``."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from robustmip.model.milp import Flags, Floats, Indices
from robustmip.recourse.stages import Directions, Stages


@dataclass(frozen=True)
class Family:
    directions: Directions
    leader: Indices
    """For each direction, the one whose slopes it shares."""
    group: Indices
    """For each variable, its row of ``observes``."""
    observes: Flags
    """Whether a group of variables may follow a direction."""

    @classmethod
    def piecewise(cls, stages: Stages) -> "Family":
        """Every variable may follow every direction, and a rise has other slopes than a fall."""
        directions, group = stages.directions, np.zeros(stages.recourse.num_columns, dtype=int)
        return cls(directions, np.arange(len(directions)), group, np.ones((1, len(directions)), dtype=bool))

    @classmethod
    def affine(cls, stages: Stages, group: Indices, observed: list[Indices]) -> "Family":
        """A fall has the slopes of the rise. ``observed`` has the parameters of each group."""
        parameter = stages.directions.parameter
        _, first, each = np.unique(parameter, return_index=True, return_inverse=True)
        return cls(
            stages.directions, first[each], group, np.array([np.isin(parameter, seen) for seen in observed])
        )

    @cached_property
    def mirror(self) -> Floats:
        """For each leader, how far the direction that is tied to it goes the other way; or else 0."""
        return (-self.ties).maximum(0).sum(axis=1)

    @cached_property
    def ties(self) -> csr_array:
        """From the slopes of leaders to those of all directions."""
        end, each = self.directions.end, np.arange(len(self.directions))
        return csr_array((end / end[self.leader], (self.leader, each)), (len(each), len(each)))

    def allowed(self, slopes: Indices) -> Indices:
        """Those that the family has, by the names of their leaders."""
        variable, direction = np.divmod(slopes, len(self.directions))
        slopes = variable * len(self.directions) + self.leader[direction]
        return slopes[self.observes[self.group[variable], direction]]

    def matrix(self, slopes: Indices, amounts: Floats) -> csr_array:
        """Y, by variable and direction."""
        shape = (len(self.group), len(self.directions))
        return csr_array((amounts, np.divmod(slopes, shape[1])), shape) @ self.ties
