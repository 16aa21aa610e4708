"""What the report's map and the network figure share: positions, the base map, colours and labels."""
