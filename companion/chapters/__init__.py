"""What the book's chapters call beyond the public interface. Users' notebooks call it too."""

CHAPTERS = {
    "machine-tools": "Machine tools",
    "rail-grinding": "Rail grinding",
    "rail-replacement": "Rail replacement",
    "pump-schedule": "A pump's schedule",
    "track-geometry": "Track geometry",
}
# The executed pages that follow no paper.
LESSONS = (
    "fleet",
    "failure-and-repair",
    "prior-to-decision",
    "whole-posterior",
    "unknown-form",
    "posterior-worth",
    "right-and-fast",
)
