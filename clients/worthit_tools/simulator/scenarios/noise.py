"""How a task's pay scatters around the mean for its duration."""

from typing import Literal

import numpy as np

from worthit.learners.quantities import Checked, NonNegative
from worthit_tools.play import Floats

# The fewest degrees of freedom that leave Student's t a variance.
STUDENT_DEGREES = 3
UNIT_VARIANCE = {"normal": 1.0, "uniform": 1 / 3, "student": 3.0}


class Noise(Checked):
    """`scale` times a standard normal, a uniform on [−1, 1], or a heavy-tailed Student's t."""

    kind: Literal["normal", "uniform", "student"]
    scale: NonNegative

    @property
    def variance(self) -> float:
        return self.scale**2 * UNIT_VARIANCE[self.kind]

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        match self.kind:
            case "normal":
                return self.scale * generator.standard_normal(count)
            case "uniform":
                return self.scale * generator.uniform(-1, 1, count)
            case "student":
                return self.scale * generator.standard_t(STUDENT_DEGREES, count)
