"""A turbine's foundation: found from how the tower vibrates, followed through time, and fitted in the model."""
