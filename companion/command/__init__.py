"""The ``companion`` command: from a file of records to a report, by way of a chapter."""
