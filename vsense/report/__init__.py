"""A cube in; tables, figures and a page out."""
