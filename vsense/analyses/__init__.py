"""What a case may do beside estimating: each checks its settings, names its stages and applies itself."""
