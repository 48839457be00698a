"""Notices that a stream of numbers has moved to another level."""

import math

from msgspec import Struct

# With these two, steady normal noise raises a false alarm about once in 100,000 values.
ALLOWANCE = 0.3
ALARM = 16.5
LARGEST_STEP = 3.0
SETTLING_VALUES = 12
MEMORY = 1000


class Watch(Struct, array_like=True, gc=False):
    """Page's two-sided CUSUM, on a stream of order 1 whose mean and spread it learns as it goes."""

    values: int = 0
    mean: float = 0.0
    variance: float = 0.0
    rise: float = 0.0
    fall: float = 0.0
    rise_length: int = 0
    fall_length: int = 0

    def calmed(self) -> "Watch":
        """A watch for the same level, with no alarm building up."""
        return Watch(self.values, self.mean, self.variance)

    def moved(self, value: float, least_spread: float = 0.03) -> int:
        """0, or how many values ago the level moved: positive for a rise, negative for a fall."""
        self.values = values = self.values + 1
        gap = value - self.mean
        if values <= SETTLING_VALUES:
            self.mean += gap / values
            self.variance += (gap * (value - self.mean) - self.variance) / values
            return 0

        spread = math.sqrt(self.variance)
        if spread < least_spread:
            spread = least_spread
        step = gap / spread
        if not -LARGEST_STEP < step < LARGEST_STEP:
            step = math.copysign(LARGEST_STEP, step)
            gap = step * spread
        memory = values if values < MEMORY else MEMORY
        self.mean += gap / memory
        self.variance += (gap * gap - self.variance) / memory

        # While the mean is itself unsure, more is allowed for.
        allowance = ALLOWANCE + 0.7 / math.sqrt(memory)
        rise, fall = self.rise + step - allowance, self.fall - step - allowance
        if rise > 0:
            self.rise = rise
            self.rise_length += 1
        elif self.rise_length:
            self.rise, self.rise_length = 0.0, 0
        if fall > 0:
            self.fall = fall
            self.fall_length += 1
        elif self.fall_length:
            self.fall, self.fall_length = 0.0, 0
        if rise > ALARM:
            return self.rise_length
        return -self.fall_length if fall > ALARM else 0
