"""Questions about a result. Each is answered by solving variants of its network in which some sites are decided."""
