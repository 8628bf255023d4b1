"""Track geometry that degrades with traffic, much as its neighbours do."""
