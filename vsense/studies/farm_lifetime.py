"""A farm's turbines share the bins of their lives, but each may have its own age and wind climate.

No case depends on `lifetime`, so these paths are kept out of a turbine's cases, and changing them computes none.
"""

from collections.abc import Mapping
from typing import Any

from vsense.analyses.lifetime import Lifetime
from vsense.errors import InputError
from vsense.paths import parts, with_values

OWN_KEYS = ("age", "weibull", "design_factor", "load_uncertainty")
"""The others give the cube its bins and exponents, or the page its tables' titles."""


def without_lifetime(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a turbine's values by dotted path that its cases depend on."""
    return {path: value for path, value in changes.items() if parts(path)[0] != "lifetime"}


def own_lifetime(changes: Mapping[str, Any]) -> dict[str, Any]:
    """The others, by their paths within `lifetime`. A mapping as `lifetime` itself changes only the keys in it."""
    own = {}
    for path, value in changes.items():
        first, *within = parts(path)
        if first != "lifetime":
            continue
        if within:
            own[".".join(within)] = value
        elif isinstance(value, dict):
            own |= {str(key): each for key, each in value.items()}
        else:
            raise InputError("give the keys in which this turbine differs, such as lifetime.age")
    for path in own:
        if parts(path)[0] not in OWN_KEYS:
            raise InputError(f"all turbines share '{path}'; one can have its own {', '.join(OWN_KEYS)}")
    return own


def lifetime_for(study: Mapping[str, Any], turbine: str | None = None) -> Lifetime:
    """How a campaign's damage is extrapolated.

    Args:
        study: Its keys as plain values, as a cube stores them.
        turbine: The name of one of its farm's turbines; None for what all campaigns share.
    """
    shared = study.get("lifetime")
    if not shared:
        return Lifetime()
    changes = (study.get("farm") or {}).get(turbine) or {}
    return Lifetime.model_validate(with_values(shared, own_lifetime(changes)))
