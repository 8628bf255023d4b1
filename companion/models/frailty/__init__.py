"""Power-law hazards with one rate, a rate per unit or a rate per group: for lives and counts."""
