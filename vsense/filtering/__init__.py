"""The recursions, smoothers and tuning that the estimators share."""
