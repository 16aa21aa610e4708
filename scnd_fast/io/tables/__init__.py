"""Tables as planners keep them: CSV files, workbooks and data frames.

`read` gives the tables their `roles`, reads them as a `study`, gives the `account` of it, and asks for `advice`. From
the bottom up, the folders are cells, vocabulary, sources, columns, contents and advice.
"""
