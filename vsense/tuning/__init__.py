"""Choose what a study leaves open, such as the size of a load, from the sensors alone."""
