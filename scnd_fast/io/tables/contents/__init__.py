"""What each kind of table holds: places, lanes, inbound lanes, scenarios and settings."""
