"""Tables as planners keep them: CSV files, workbooks and data frames."""
