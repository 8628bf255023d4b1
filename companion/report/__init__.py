"""What a report says, its page and results.json. The book's chapters say it in the same words."""
