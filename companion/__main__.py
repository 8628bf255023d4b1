"""``python -m companion`` is the ``companion`` command."""

from companion.command.main import console

if __name__ == "__main__":
    raise SystemExit(console())
