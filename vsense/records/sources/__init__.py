"""Further files of a measured record, such as a SCADA table, which are joined to it by date and time.

A `Source` names the files, and a `SourceFile` reads the rows that `where` picks from one of them. A `SourceTable`
merges those into one `Timeline` for each channel, from which each record takes its `Excerpt`.
"""
