"""Whether a record and an estimate can be trusted: the checks, their findings, and the sentences that report them."""
