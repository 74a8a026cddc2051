"""Limits that refuse a runaway study before it takes the machine's memory. Each can be raised."""

import os

from vsense.errors import InputError

LIMITS = {
    "cases": 2_000_000,
    "samples": 100_000_000,
    "elements": 200_000,
    "file_bytes": 10**11,
    "study_bytes": 10**7,
    "yaml_nodes": 1_000_000,
    "yaml_depth": 40,
}


def limit(name: str) -> float:
    """A limit by its name, as the environment sets it or else by default."""
    variable = f"VSENSE_MAX_{name.upper()}"
    try:
        return float(os.environ.get(variable, LIMITS[name]))
    except ValueError:
        raise InputError(f"{variable} must be a number, not '{os.environ[variable]}'") from None


def require(name: str, amount: float, *key: str | int) -> None:
    """Raise `InputError` for this `key` if the amount is past a limit."""
    most = limit(name)
    if amount > most:
        raise InputError(
            f"{name.replace('_', ' ')}: {amount:,.0f} is past the limit of {most:,.0f}; "
            f"set VSENSE_MAX_{name.upper()} to raise it",
            *key,
        )
