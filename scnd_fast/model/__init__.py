"""Networks, designs and results. Nothing here reads a file or runs a solver."""
