import os
import time

import vsense


class Slow(vsense.JointInputState):
    """Slow enough for a test to interrupt, if it sets a PAUSE in s."""

    def estimate(self, *arguments):
        time.sleep(float(os.environ.get("PAUSE", 0)))
        return super().estimate(*arguments)
