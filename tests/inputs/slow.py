import time

import vsense


class Slow(vsense.JointInputState):
    """Slow enough for a test to interrupt."""

    def estimate(self, *arguments):
        time.sleep(0.15)
        return super().estimate(*arguments)
