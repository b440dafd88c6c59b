"""A drawn spec with its tables."""

from dataclasses import dataclass

import yaml


@dataclass(frozen=True)
class Case:
    """It starts with `size` in each place. With `alarm` above 1, no test on counts changes.

    Living states end in a digit, and removed ones in `_gone`. It has the outputs `alive`, and
    `births` and `culls` if anyone is born or culled.
    """

    text: str
    tables: tuple[tuple[str, str], ...] = ()  # each file's name and text
    unseen: tuple[float, float] = (0, 0)  # how many may leave, and enter, in no output
    has_limit: bool = True  # nothing random is left in a large population

    def write(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in (("random.yaml", self.text), *self.tables):
            (folder / name).write_text(text, "utf-8")
        return folder / "random.yaml"

    def __repr__(self):
        return self.text + "".join(f"\n# {name}\n{text}" for name, text in self.tables)


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data):
        return True


def as_text(spec):
    used = {key: value for key, value in spec.items() if value}
    return yaml.dump(used, Dumper=_Dumper, sort_keys=False, default_flow_style=None, width=200)
