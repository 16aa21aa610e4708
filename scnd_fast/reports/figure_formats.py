"""The file types of figures. Importing this does not import Matplotlib."""

FIGURE_FORMATS = ("png", "svg", "pdf")
