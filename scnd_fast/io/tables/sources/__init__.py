"""Where grids come from: text files, workbooks and data frames. A new kind of file goes here."""
