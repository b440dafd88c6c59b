"""`modelc convert`: rewrites a model, such as one of EMULSION's, in modelc's language."""

import os
from pathlib import Path

from modelc.compiler.build import atomic
from modelc.compiler.resolve import resolve
from modelc.ensemble.files import open_spec, refuse_to_overwrite, writing
from modelc.ensemble.messages import refusal
from modelc.spec.diagnostics import Diagnostic, Report, SpecError
from modelc.spec.language.schema import Spec
from modelc.spec.read import read_spec
from modelc.spec.text.yaml_reader import read_document
from modelc.spec.write import write_spec


class Conversion:
    """The converted text, checked by reading it back. Nothing is written until `save`."""

    def __init__(
        self,
        file: str | os.PathLike[str],
        input_dir: str | os.PathLike[str] | None = None,
        output: Path | None = None,
    ) -> None:
        """With no `output`, the text is for a file in the working folder."""
        loaded = open_spec(file, input_dir)
        self.warnings: tuple[Diagnostic, ...] = loaded.outline.warnings
        self._path = output or Path("converted.yaml")
        if output is not None:
            if output.suffix.lower() not in (".yaml", ".yml"):
                message = f"a spec is YAML, which `{output}` is not"
                raise refusal("E707", message, "end it with .yaml")
            with writing(output):
                refuse_to_overwrite(output, loaded)
                output.parent.stat()
        spec = read_spec(loaded.path, loaded.snapshot.data)
        spec = spec.model_copy(update={"name": loaded.outline.name})  # it may be the file's
        self.text = write_spec(spec, self._path.parent)
        self._read_back()

    def save(self) -> Path:
        with writing(self._path):
            atomic.write(self._path, self.text.encode())
        return self._path

    def _read_back(self) -> None:
        """Refuse a text that does not give the same model when it is read again."""
        report = Report()
        try:
            document = read_document(self.text, str(self._path.absolute()), report)
            again = Spec.from_document(document, report)
            resolve(again, {})
        except SpecError as error:
            first = next(each for each in error.diagnostics if each.severity == "error")
            reason = first.message
        else:
            if write_spec(again, self._path.parent) == self.text:
                return
            reason = "part of it would be read in another way"
        message = f"this model cannot be written in our language: {reason}"
        raise refusal("E710", message, "`modelc run` takes the file as it is")
