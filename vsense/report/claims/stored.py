"""The claims that the reports of a results folder have judged."""

from pathlib import Path
from typing import Any

from vsense.report import manifest


def stored_claims(root: Path) -> list[tuple[str, dict[str, Any]]]:
    """Each claim, as `Claim.judged` gave it, with the name of its study."""
    claims = []
    for path in sorted(root.glob(f"*/{manifest.NAME}")):
        for view in manifest.summary(path.parent).get("published", []):
            claims += [(path.parent.name, claim) for claim in view.get("claims", [])]
    return claims
