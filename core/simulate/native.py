"""A program as machine code, through numba's own LLVM.

Each function is `void f(double t, double *y, double *p, double *out)`. With several lanes, every entry of the three
arrays is that many numbers side by side, one for each set of values, and the operations are vector instructions.
"""

import threading
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import llvmlite.binding as llvm
import numpy as np
import sympy

from core.model.model import TIME
from core.simulate.program import Program

Slots = Mapping[sympy.Symbol, tuple[str, int]]
"""Where each input is: in `y` or in `p`, and at which entry."""

_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv"}
_PREDICATES = {"lt": "olt", "le": "ole", "gt": "ogt", "ge": "oge", "eq": "oeq", "ne": "une"}
_LOGIC = {"and": "minimum", "or": "maximum"}
_INTRINSICS = {"exp", "log", "sin", "cos", "pow", "sqrt", "fabs", "floor", "ceil", "minimum", "maximum"}
_lock = threading.Lock()


class NativeCode:
    """The addresses are valid while this object lives, and its memory is freed with it."""

    def __init__(self, program: Program, slots: Slots, functions: Sequence[Sequence[int]], lanes: int) -> None:
        writer = _Writer(program, slots, lanes)
        bodies = [writer.function(f"f{index}", outputs) for index, outputs in enumerate(functions)]
        with _lock:
            self._context = llvm.create_context()
            module = llvm.parse_assembly("\n".join([*sorted(writer.declarations), *bodies]), self._context)
            module.triple = llvm.get_process_triple()
            self._engine = llvm.create_mcjit_compiler(module, _target_machine())
            self._engine.finalize_object()
            self.functions = [self._engine.get_function_address(f"f{index}") for index in range(len(functions))]

    def __del__(self) -> None:
        if hasattr(self, "_engine"):
            self._engine.close()  # before the context that holds its module


def _target_machine() -> Any:
    name, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=name, features=features, opt=1, jit=True)


@cache
def _processor() -> tuple[str, str]:
    """The processor as numba sees it; making its code generator also starts LLVM and binds the C maths library."""
    from numba.core.registry import cpu_target

    _, name, features = cpu_target.target_context.codegen().magic_tuple()
    return name, features


class _Writer:
    """Writes LLVM assembly. A node is named by its number."""

    def __init__(self, program: Program, slots: Slots, lanes: int) -> None:
        self.declarations: set[str] = set()
        self._program = program
        self._slots = slots
        self._lanes = lanes
        self._type = f"<{lanes} x double>"
        self._lines: list[str] = []

    def function(self, name: str, outputs: Sequence[int]) -> str:
        self._lines = [f"define void @{name}(double %t, ptr %y, ptr %p, ptr %out) nounwind {{"]
        values: dict[int, str] = {}
        for place in self._program.needed(outputs):
            operation, operands, leaf, _ = self._program.nodes[place]
            if operands:
                values[place] = self._operation(operation, [values[operand] for operand in operands])
            else:
                values[place] = self._number(leaf) if operation == "number" else self._input(leaf)
        for entry, place in enumerate(outputs):
            address = self._address("out", entry)
            self._lines.append(f"store {self._type} {values[place]}, ptr {address}, align 8")
        return "\n".join([*self._lines, "ret void", "}"])

    def _emit(self, instruction: str) -> str:
        name = f"%v{len(self._lines)}"
        self._lines.append(f"{name} = {instruction}")
        return name

    def _address(self, array: str, entry: int) -> str:
        return self._emit(f"getelementptr double, ptr %{array}, i64 {entry * self._lanes}")

    def _number(self, value: float) -> str:
        return f"splat (double 0x{np.float64(value).view(np.uint64):016X})"

    def _input(self, name: sympy.Symbol) -> str:
        kind = self._type
        if name != TIME:
            return self._emit(f"load {kind}, ptr {self._address(*self._slots[name])}, align 8")
        first = self._emit(f"insertelement {kind} poison, double %t, i32 0")
        return self._emit(f"shufflevector {kind} {first}, {kind} poison, <{self._lanes} x i32> zeroinitializer")

    def _operation(self, operation: str, operands: list[str]) -> str:
        kind, truth = self._type, f"<{self._lanes} x i1>"
        operation = _LOGIC.get(operation, operation)
        if operation in _ARITHMETIC:
            return self._emit(f"{_ARITHMETIC[operation]} {kind} {', '.join(operands)}")
        if operation == "neg":
            return self._emit(f"fneg {kind} {operands[0]}")
        if operation in _PREDICATES:
            holds = self._emit(f"fcmp {_PREDICATES[operation]} {kind} {', '.join(operands)}")
            return self._emit(f"select {truth} {holds}, {kind} {self._number(1)}, {kind} zeroinitializer")
        if operation == "select":
            holds = self._emit(f"fcmp une {kind} {operands[0]}, zeroinitializer")
            return self._emit(f"select {truth} {holds}, {kind} {operands[1]}, {kind} {operands[2]}")
        if operation in _INTRINSICS:
            return self._call(f"llvm.{operation}.v{self._lanes}f64", kind, operands)
        result = "poison"
        for lane in range(self._lanes):  # the C library takes one number at a time
            value = self._call(operation, "double", [self._emit(f"extractelement {kind} {operands[0]}, i32 {lane}")])
            result = self._emit(f"insertelement {kind} {result}, double {value}, i32 {lane}")
        return result

    def _call(self, name: str, kind: str, operands: list[str]) -> str:
        self.declarations.add(f"declare {kind} @{name}({', '.join([kind] * len(operands))})")
        return self._emit(f"call {kind} @{name}({', '.join(f'{kind} {operand}' for operand in operands)})")
