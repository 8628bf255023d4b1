"""A file or DataFrame in, validated records out."""
