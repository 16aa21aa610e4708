"""What the names of tables and columns mean, and what a header says of its numbers."""
