"""A model and measurements in; estimates with their uncertainty out."""
