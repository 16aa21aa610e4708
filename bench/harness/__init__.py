"""What the suites share: instances, checks of answers, timing, and the saved results."""
