"""Where the built-in schemes and claims are."""

from pathlib import Path


def bundled(name: str) -> Path:
    """The folder `schemes` or `proofs`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / name if (package / name).is_dir() else package.parent / name
