"""Running chains, judging them, and comparing the fits."""
