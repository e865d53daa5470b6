"""From the estimates for all pairs to networks, their hubs, and counts that compare methods."""
