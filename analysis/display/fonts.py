"""Fonts for the Graphviz of pygraphviz's Linux wheel, which brings none and an old fontconfig."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from xml.sax.saxutils import escape

SYSTEM_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")
_VARIABLE = "FONTCONFIG_FILE"
_SETTINGS = """<fontconfig>
{folders}
<cachedir prefix="xdg">fontconfig</cachedir>
<alias binding="same">
  <family>Helvetica</family><prefer><family>DejaVu Sans</family></prefer>
</alias>
</fontconfig>"""


@contextmanager
def with_fonts() -> Iterator[None]:
    """Adds matplotlib's fonts, without which a bare server would draw boxes for letters."""
    if sys.platform != "linux" or _VARIABLE in os.environ:
        yield
        return
    found = find_spec("matplotlib")
    own = [Path(found.origin).parent / "mpl-data/fonts/ttf"] if found and found.origin else []
    folders = "".join(f"<dir>{escape(str(each))}</dir>" for each in (*own, *SYSTEM_FOLDERS))
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".conf") as file:
        file.write(_SETTINGS.format(folders=folders))
        file.flush()
        os.environ[_VARIABLE] = file.name
        try:
            with _quiet():
                yield
        finally:
            os.environ.pop(_VARIABLE, None)


@contextmanager
def _quiet() -> Iterator[None]:
    """That fontconfig complains on standard error of a newer system's sample settings."""
    kept = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
