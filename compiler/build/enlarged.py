"""The builds of a spec's enlarged model, with which `compare` tests for effects of small size."""

from dataclasses import replace
from functools import lru_cache

from modelc.compiler.build.cache import CachedSpec, Overrides
from modelc.compiler.build.snapshot import Resolved
from modelc.compiler.passes.enlarge import enlarge


class EnlargedSpec(CachedSpec):
    def __init__(self, spec: CachedSpec) -> None:
        vars(self).update(vars(spec))
        self._original, self._key, self._built = spec, f"{spec._key} enlarged", {}
        self._resolve = lru_cache(maxsize=4)(self._resolve_afresh)

    def _resolve_afresh(self, overrides: Overrides) -> Resolved:
        resolved = self._original._resolve(overrides)
        return replace(resolved, model=enlarge(resolved.model))
