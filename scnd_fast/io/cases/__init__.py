"""The table `cases`, whose rows say what each named what-if changes, where, and to what."""
