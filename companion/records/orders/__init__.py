"""From a log of work orders, and a register of assets, to a History."""
