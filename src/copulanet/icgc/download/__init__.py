"""Getting files from the network, or from a mirror folder where there is none."""
