class CompileError(Exception):
    """A kernel's source does not compile. The message names the function and the line."""
