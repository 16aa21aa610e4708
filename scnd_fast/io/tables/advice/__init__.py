"""Everything that guesses. It only words warnings and offers flags, and `review` is its one call."""
