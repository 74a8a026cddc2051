"""The kinds of table and figure, one a module."""
