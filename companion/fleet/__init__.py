"""From a fleet's records to a plan for each part, a work list and a back-test."""
