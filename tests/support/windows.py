"""Runs VBA in pyOpenVBA's interpreter, into the core. None of this is Excel.

On Windows Python the add-in's loader calls xlwings' real DLL, and each call crosses COM to the
server. Elsewhere those are stand-ins, which change how xlwings is imported. So this module has
a process of its own: `python -m support.windows` reads a pickled job and writes the answer.
"""

import ctypes
import io
import pickle
import re
import sys
import types

from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter import EMPTY, VBAArray, VBAErrorValue, VBAInt, to_text

from xlcredit.hosts.excel.runtime import this_runtime
from xlcredit.hosts.xlsx.addresses import Area
from xlcredit.sheet.errors import CellError

if sys.platform == "win32":
    from support.com import declared_call
else:
    from support.stand_ins import declared_call


def as_grid(value):
    def cell(each):
        if each is EMPTY:
            return None
        codes = {2015: "#VALUE!", 2036: "#NUM!", 2029: "#NAME?", 2042: "#N/A"}
        return CellError(codes[each.number]) if isinstance(each, VBAErrorValue) else each

    if not isinstance(value, VBAArray):
        return [[cell(value)]]
    spans = [range(low, high + 1) for low, high in value.bounds]
    if len(spans) == 1:
        return [[cell(value.get([j])) for j in spans[0]]]
    return [[cell(value.get([i, j])) for j in spans[1]] for i in spans[0]]


# What the interpreter lacks: macros by workbook, date systems, callers, toolbars, a fixed clock.
_REWRITTEN = {
    "xlcredit.xlam!XlcreditMacro": "addin_xlcredit_macros.XlcreditMacro",
    "xlcredit.xlam!": "addin_xlcredit_udfs.",
    ".Parent.Date1904": '.Parent.Worksheets(1).Name = "1904"',
    "= Application.Caller": '= Range("calling_cell")',
    "TypeName(Application.Caller)": "CallerType",
    'Application.CommandBars("Standard").Controls(1).Enabled': "Not InWizard",
    "Timer": "Clock",
}
_STATE = """
Public InWizard As Boolean, CallerType As String, Clock As Single
"""


def xlwings_addin():
    """For udfs.bas and Import Functions: a loader with the command line of xlwings' own add-in."""
    runtime = this_runtime()
    command = f'""{runtime.interpreter[0]}"" -B -c ""import xlwings; xlwings.serve(\'$(CLSID)\')""'
    return f"""
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "{runtime.dll(64)}" ( _
    ByRef result As Variant, ByVal config As String, ByVal mode As Long) As Long
Function XLPy()
    Dim server As Variant
    If XLPyDLLActivateAuto(server, "{command}", 1) <> 0 Then Err.Raise 1000, , server
    Set XLPy = server
End Function
"""


class Excel:
    """A module of None is xlwings' add-in. With `broken`, a new Python ends at once."""

    def __init__(self, modules, broken=False, path=None):
        self.app = ExcelApplication.open(path, with_vba=False) if path else ExcelApplication()
        if not path:
            self.app.add_workbook()
        self.broken, self.activations, self._pointed_at = broken, 0, []
        interpreter = self.app.interpreter
        self._call_name, interpreter._call_name = interpreter._call_name, self._with_declares
        self.app.add_module(_STATE, name="State")
        for name, source in modules.items():
            source = re.sub(r"(?m)^Attribute .*\n", "", source or xlwings_addin())
            if "addin_xlcredit_udfs" in modules:  # Excel's Workbooks knows a loaded add-in by name
                source = source.replace('Workbooks("xlcredit.xlam").Name & "', '"xlcredit.xlam')
            for old, new in _REWRITTEN.items():
                source = source.replace(old, new)
            self.app.add_module(source, name=name)
        self._macros = 0

    def _with_declares(self, callee, arguments, frame, **options):
        """The interpreter has no Declare or StrPtr, and no public way to add them."""
        interpreter, key = self.app.interpreter, callee.name.lower()
        if key == "strptr":
            text = interpreter.evaluate(arguments[0].value, frame)
            self._pointed_at.append(ctypes.create_unicode_buffer(text))
            return VBAInt(ctypes.addressof(self._pointed_at[-1]), "LongLong")
        if not (declared := frame and frame.module.declares.get(key)):
            return self._call_name(callee, arguments, frame, **options)
        given, _ = interpreter._arguments(arguments, frame, procedure=declared)
        pairs = list(zip(declared.params, given, strict=True))
        values = [
            None if not each.by_val else to_text(value) if each.declared == "String" else value
            for each, value in pairs
        ]
        if key == "xlpydllactivateauto":
            self.activations += 1
            if self.broken:
                values[1] = values[1].replace('-c "', '-c "raise SystemExit; ')
        wide = declared.returns != "Long"
        result, *outputs = declared_call(declared.library, declared.name, wide, values)
        # Under Wine a sound server dies as it starts, once in some hundreds. A fault does so twice.
        if not self.broken and "Python process exited" in str(outputs):
            result, *outputs = declared_call(declared.library, declared.name, wide, values)
        for slot, output in zip((v for each, v in pairs if not each.by_val), outputs, strict=True):
            slot.set(output)
        return VBAInt(result, "LongLong" if wide else "Long")

    def put(self, top, left, rows):
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                if value is not None:
                    address = str(Area(top + i, left + j, top + i, left + j))
                    self.app.sheet(1).set_value(
                        address, f"'{value}" if isinstance(value, str) else value
                    )
        return f'Range("{Area(top, left, top + len(rows) - 1, left + len(rows[0]) - 1)}")'

    def evaluate(self, text):
        """As a user's own macro would. The last line is an expression, after any statements."""
        self._macros += 1
        name, (statements, _, expression) = f"Macro{self._macros}", text.rpartition("\n")
        source = f"Function {name}()\n{statements}\n{name} = {expression}\nEnd Function"
        self.app.add_module(source, name=f"M{name}")
        return as_grid(self.app.interpreter.run(name, []))


def run_vba(modules, calls, expressions, broken=False):
    """Grids for `calls`, with their arguments in cells, and then for VBA `expressions`.

    A name is looked up in `modules` in order, as a workbook's own code comes before an add-in's.
    """
    excel, grids = Excel(modules, broken), []
    for number, (name, arguments) in enumerate(calls):
        ranges = [excel.put(1 + 10 * number, 2 + 10 * i, rows) for i, rows in enumerate(arguments)]
        grids.append(excel.evaluate(f"{name}({', '.join(ranges)})"))
    excel.put(1, 1, [[100], [120]])
    return grids + [excel.evaluate(expression) for expression in expressions]


def watch_loader(modules, steps):
    """For each expression and whether Python is broken by then: its value, and the DLL's calls."""
    excel, seen = Excel(modules), []
    for expression, excel.broken in steps:
        seen.append((excel.evaluate(expression)[0][0], excel.activations))
    return seen


def run_sub(modules, rows, procedure, cell):
    """The messages and one cell, after a Sub has run on a sheet with `rows` from A1."""
    excel = Excel(modules)
    excel.put(1, 1, rows)
    excel.app.interpreter.run(procedure, [])
    return [dialog[1] for dialog in excel.app.dialogs], excel.app.sheet(1).value(cell)


def press_button(modules, path, before, procedure, names, broken=False):
    """The messages that a button shows, and these named ranges. `before` is VBA to run first."""
    excel = Excel(modules, broken, path)
    excel.app.add_module(f"Sub Prepare()\n{before}\nEnd Sub", name="Preparation")
    for each in "Prepare", procedure:
        excel.app.interpreter.run(each, [])
    cells = "ThisWorkbook.Names({!r}).RefersToRange.Value2".format
    grids = {name: excel.evaluate(cells(name).replace("'", '"')) for name in names}
    return [dialog[1] for dialog in excel.app.dialogs], grids


def import_functions(calls):
    """What xlwings' Import Functions writes, and what its wrappers then return."""
    from xlcredit.hosts.excel.safe_xlwings import xlwings

    text = io.StringIO()
    book = types.SimpleNamespace(Name="book.xlsm")
    module = xlwings.udfs.get_udf_module("xlcredit.udfs", None)
    xlwings.udfs.generate_vba_wrapper("xlcredit.udfs", module, text, book)
    # With no App constant, the wrappers take their branch that needs no Application.Caller.
    excel = Excel({"udfs": text.getvalue(), "xlwings": None})
    grids = []
    for number, (name, arguments) in enumerate(calls):
        values = [
            f"{excel.put(1 + 10 * number, 2 + 10 * i, rows)}.Value"
            for i, rows in enumerate(arguments)
        ]
        grids.append(excel.evaluate(f"{name}({', '.join(values)})"))
    return text.getvalue(), grids


if __name__ == "__main__":
    job, arguments = pickle.load(sys.stdin.buffer)
    pickle.dump(globals()[job](*arguments), sys.stdout.buffer)
