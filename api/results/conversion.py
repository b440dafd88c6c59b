"""`modelc convert`: rewrites a model, such as one of EMULSION's, in modelc's language."""

from pathlib import Path

from modelc.compiler.build.cache import CachedSpec
from modelc.compiler.resolve import resolve
from modelc.ensemble.files import refuse_to_overwrite, writing
from modelc.ensemble.messages import refusal
from modelc.spec.diagnostics import Report, SpecError
from modelc.spec.language.schema import Spec
from modelc.spec.read import read_spec
from modelc.spec.text.yaml_reader import read_document
from modelc.spec.write import write_spec


def converted(loaded: CachedSpec, output: Path | None) -> str:
    """The text for the file `output` or, with none, for a file in the working folder."""
    if output is not None:
        if output.suffix.lower() not in (".yaml", ".yml"):
            raise refusal("E707", f"a spec is YAML, which `{output}` is not", "end it with .yaml")
        with writing(output):
            refuse_to_overwrite(output, loaded)
            output.parent.stat()
    path = output or Path("converted.yaml")
    spec = read_spec(loaded.path, loaded.snapshot.data)
    spec = spec.model_copy(update={"name": loaded.outline.name})  # it may be the file's
    text, report = write_spec(spec, path.parent), Report()
    try:  # it must give the same model when it is read again
        again = Spec.from_document(read_document(text, str(path.absolute()), report), report)
        resolve(again, {})
    except SpecError as error:
        reason = next(each.message for each in error.diagnostics if each.severity == "error")
    else:
        if write_spec(again, path.parent) == text:
            return text
        reason = "part of it would be read in another way"
    message = f"this model cannot be written in our language: {reason}"
    raise refusal("E710", message, "`modelc run` takes the file as it is")
