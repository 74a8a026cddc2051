"""Fail if any figure in a results folder shows a raw key, or text that is cut off or overlaps.

Each figure is proofread as it is drawn, and its PNG file keeps the findings. Usage: check_figures.py [RESULTS]
"""

import sys
from pathlib import Path

from vsense.report.proof import recorded_faults

if __name__ == "__main__":
    root = Path(sys.argv[1] if sys.argv[1:] else "results")
    figures = sorted(root.glob("*/figures/*.png"))
    faults = [f"{figure}: {fault}" for figure in figures for fault in recorded_faults(figure)]
    print(*faults, f"{len(faults)} faults in {len(figures)} figures", sep="\n")
    sys.exit(1 if faults or not figures else 0)
