"""All that a decision sees: draws of a hazard, or of the wear of track."""
