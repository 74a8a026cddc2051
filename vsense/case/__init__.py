"""One case, from its settings to its result: `prepare` it, take its `estimates` block by block, and score them."""
