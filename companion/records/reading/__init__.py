"""From a file to typed columns: formats, encodings, numerals, dates and limits."""
