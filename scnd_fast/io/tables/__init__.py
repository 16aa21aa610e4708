"""Tables as planners keep them: CSV files, workbooks and data frames.

`read` gives the tables their `roles`, reads them as a `study`, and has `review` give the `account` of it. From the
bottom up, the folders are cells, vocabulary, sources, columns, contents and spare.
"""
