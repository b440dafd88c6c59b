"""Tell LLVM which stores cannot change which loads.

Without this type-based alias analysis, LLVM reloads every table and parameter after each store.
Each field of a record is one alias class, and so are the items of all arrays of one type. A kernel
must therefore never see the same memory as two classes, such as a field and an array of floats.
"""

from typing import Any

from llvmlite import ir

_SCALARS = (ir.IntType, ir.FloatType, ir.DoubleType)


def add_alias_metadata(module: Any) -> None:
    root = module.add_metadata([ir.MetaDataString(module, "modelc")])
    zero = ir.IntType(64)(0)
    for function in module.functions:
        if "cpython" in function.name:  # the wrapper reads Python's own structures
            continue
        for block in function.blocks:
            for access in block.instructions:
                if isinstance(access, ir.LoadInstr | ir.StoreInstr) and (
                    name := _alias_class(access)
                ):
                    node = module.add_metadata([ir.MetaDataString(module, name), root, zero])
                    access.set_metadata("tbaa", module.add_metadata([node, node, zero]))


def _alias_class(access: Any) -> str | None:
    """Name the class of a load or store. None if it may overlap anything, as a record may."""
    value = access if isinstance(access, ir.LoadInstr) else access.operands[0]
    address = access.operands[-1]
    if not isinstance(value.type, _SCALARS):
        return None
    if isinstance(address, ir.GEPInstr) and len(address.indices) == 1:
        return f"item {value.type}"
    if isinstance(address, ir.CastInstr) and isinstance(field := address.operands[0], ir.GEPInstr):
        record, offset = field.pointer.type.pointee, field.indices[-1]
        if isinstance(record, ir.ArrayType) and isinstance(offset, ir.Constant):
            return f"byte {offset.constant} of {record.count}"
    return None
