"""Writing a figure. matplotlib is an extra, so it is asked for before any long work starts."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from shared.errors import BadInput, Unavailable


def check_figure_path(path: Path) -> None:
    if not find_spec("matplotlib"):
        raise Unavailable("--plot needs matplotlib; install it with `pip install matplotlib`")
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise BadInput(f"--plot: {path} is of an unknown kind; end it in .png, .svg or .pdf")
    if not path.parent.is_dir():
        raise BadInput(f"--plot: the folder {path.parent} does not exist; create it")


@contextmanager
def figure_at(path: Path, width: float, height: float) -> Iterator[Any]:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"text.parse_math": False}):  # a dollar sign in a title is a dollar sign
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure
        try:
            figure.savefig(path, dpi=100)
        except OSError as error:
            raise BadInput(f"{path}: cannot be written ({error.strerror}); choose another place") from None
