"""What the book's chapters call beyond the public interface. It changes with the book."""

CHAPTERS = {"machine-tools": "Machine tools"}
