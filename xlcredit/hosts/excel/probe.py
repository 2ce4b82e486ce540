"""Prices one formula as the add-in does: xlwings' DLL starts Python, and the call goes over COM.

`doctor` runs this in a process of its own, since the server lives as long as the DLL is loaded.
Its arguments are the DLL, the command, and the file to write the price or the failure to.
"""

import ctypes
import json
import sys
from pathlib import Path
from typing import Any

from xlcredit.hosts.excel.runtime import SERVER
from xlcredit.hosts.python import PROBE


class _Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint64), ("pointer", ctypes.c_void_p), ("rest", ctypes.c_void_p))


def price(dll: str, command: str) -> Any:
    import pythoncom

    found, start = _Variant(), ctypes.WinDLL(dll).XLPyDLLActivateAuto  # type: ignore[attr-defined,unused-ignore]
    if start(ctypes.byref(found), command.encode("mbcs", "replace"), 1):
        raise OSError(ctypes.wstring_at(found.pointer))
    server = pythoncom.ObjectFromAddress(found.pointer, pythoncom.IID_IDispatch)
    method = server.GetIDsOfNames("CallUDF")
    return server.Invoke(method, 0, pythoncom.DISPATCH_METHOD, True, SERVER, "call", PROBE)


def main(dll: str, command: str, answer: str) -> None:
    try:
        reply = json.dumps(price(dll, command))
    except Exception as error:
        reply = json.dumps(" ".join(str(error).split()))
    Path(answer).write_text(reply, encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
