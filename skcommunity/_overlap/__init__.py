"""Communities that share nodes, and the community around a few nodes."""
