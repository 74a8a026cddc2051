"""Output-only modal identification (Million 2018, section 1.2.2)."""
