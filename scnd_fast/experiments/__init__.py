"""Many runs at once: parameter sweeps and uncertain demand, on local cores or any executor."""
