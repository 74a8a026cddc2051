"""All that is particular to a wind turbine: its axes, its rotor, its operating log, and the template."""
