"""Content keys, the store of results, and the stages that cases share."""
