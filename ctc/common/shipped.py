"""Where the networks, timetables and exercises that come with the product are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent

# A checkout keeps them at its top; the wheel carries them inside this package.
FIXTURES = _PACKAGE / "fixtures" if (_PACKAGE / "fixtures").is_dir() else _PACKAGE.parent / "fixtures"
