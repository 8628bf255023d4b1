"""From a table of lives to a replacement age: our whole posterior, beside others' best fits."""
