"""Further files of a measured record, such as a SCADA table, which are joined to it by date and time.

A `Source` names the files, and a `SourceFile` reads the rows that `where` picks from one of them. A `SourceTable`
holds them by channel. A `SourceChannel` merges the files' rows into a `Timeline`, and gives each record its `Excerpt`.
"""
