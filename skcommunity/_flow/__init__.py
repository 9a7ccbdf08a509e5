"""The map equation: communities in which a random walk stays for long."""
