"""Rainflow counting and fatigue damage."""
