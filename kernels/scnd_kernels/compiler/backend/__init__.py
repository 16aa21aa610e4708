"""Everything that imports Numba: from Python functions, through LLVM IR, to object files."""
