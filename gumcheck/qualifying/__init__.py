"""Put problems to another implementation, and grade its answers."""
