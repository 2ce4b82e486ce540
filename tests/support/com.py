"""VBA's end of DLLs and of COM, for Windows Python. It builds the VARIANTs that VBA would.

It uses no pywin32, which is on the other end.
"""

import ctypes as C

from pyopenvba.interpreter import (
    EMPTY,
    MISSING,
    NULL,
    VBAArray,
    VBACurrency,
    VBADate,
    VBADecimal,
    VBAErrorValue,
    VBAInt,
    VBAObject,
    VBARuntimeError,
    VBASingle,
)

_KERNEL, _AUTOMATION = C.WinDLL("kernel32"), C.WinDLL("oleaut32")
for _function in _AUTOMATION.SysAllocStringLen, _AUTOMATION.SafeArrayCreate, _KERNEL.LoadLibraryA:
    _function.restype = C.c_void_p
C.WinDLL("ole32").CoInitialize(None)

I4, R4, R8, CURRENCY, DATE, BSTR, DISPATCH, ERROR, BOOL, VARIANT = range(3, 13)
DECIMAL, ARRAY, BY_REFERENCE = 14, 0x2000, 0x4000
_WHOLE = {"Byte": 17, "Integer": 2, "Long": I4, "LongLong": 20}
_ENGLISH = 1033


class _Payload(C.Union):
    _fields_ = (
        *(("r8", C.c_double), ("r4", C.c_float), ("i4", C.c_int32), ("i8", C.c_int64)),
        *(("pointer", C.c_void_p), ("record", C.c_void_p * 2)),
    )


class Variant(C.Structure):
    _anonymous_ = ("payload",)
    _fields_ = (("kind", C.c_ushort), ("reserved", C.c_ushort * 3), ("payload", _Payload))

    def put(self, value):
        if value is EMPTY or value is NULL:
            self.kind = int(value is NULL)
        elif value is MISSING:
            self.kind, self.i4 = ERROR, -2147352572
        elif isinstance(value, VBAErrorValue):
            self.kind, self.i4 = ERROR, -2146828288 + value.number
        elif isinstance(value, bool):
            self.kind, self.i4 = BOOL, -value
        elif isinstance(value, int):
            self.kind, self.i8 = _WHOLE[getattr(value, "kind", "Long")], value
        elif isinstance(value, VBASingle):
            self.kind, self.r4 = R4, value
        elif isinstance(value, float):
            self.kind, self.r8 = R8, value
        elif isinstance(value, VBACurrency):
            self.kind, self.i8 = CURRENCY, int(value * 10000)
        elif isinstance(value, VBADecimal):
            self.put(str(value))
            assert not _AUTOMATION.VariantChangeTypeEx(*[C.byref(self)] * 2, _ENGLISH, 0, DECIMAL)
        elif isinstance(value, VBADate):
            self.kind, self.r8 = DATE, value.serial
        elif isinstance(value, str):
            wide = value.encode("utf-16-le", "surrogatepass")
            self.kind, self.pointer = BSTR, _AUTOMATION.SysAllocStringLen(wide, len(wide) // 2)
        elif isinstance(value, Dispatch):
            value.slot(1)
            self.kind, self.pointer = DISPATCH, value.pointer.value
        else:
            assert isinstance(value, VBAArray), f"{value!r} was sent to Python"
            self._put_array(value)

    def _put_array(self, array):
        doubles = array.element_type == "Double"
        bounds = [each for low, high in array.bounds for each in (high - low + 1, low)]
        self.kind = ARRAY | (kind := R8 if doubles else VARIANT)
        bounds = (C.c_int32 * len(bounds))(*bounds)
        self.pointer = _AUTOMATION.SafeArrayCreate(kind, len(array.bounds), bounds)
        items = self._items(C.c_double if doubles else Variant)
        for place, item in enumerate(array.items):  # both are stored column by column
            items.__setitem__(place, item) if doubles else items[place].put(item)

    def _items(self, kind):
        items = C.POINTER(kind)()
        _AUTOMATION.SafeArrayAccessData(C.c_void_p(self.pointer), C.byref(items))
        _AUTOMATION.SafeArrayUnaccessData(C.c_void_p(self.pointer))
        return items

    def _array(self):
        array, bounds, size = C.c_void_p(self.pointer), [], 1
        for dimension in range(1, _AUTOMATION.SafeArrayGetDim(array) + 1):
            low, high = C.c_long(), C.c_long()
            _AUTOMATION.SafeArrayGetLBound(array, dimension, C.byref(low))
            _AUTOMATION.SafeArrayGetUBound(array, dimension, C.byref(high))
            bounds.append((low.value, high.value))
            size *= high.value - low.value + 1
        items = self._items(Variant)
        return VBAArray(bounds, items=[items[place].get() for place in range(size)])

    def get(self):
        return {
            0: lambda: EMPTY,
            1: lambda: NULL,
            I4: lambda: VBAInt(self.i4),
            R8: lambda: self.r8,
            BSTR: lambda: C.wstring_at(self.pointer) if self.pointer else "",
            DISPATCH: lambda: Dispatch(self.pointer),
            BOOL: lambda: bool(self.i4 & 0xFFFF),
            ARRAY | VARIANT: self._array,
        }[self.kind]()

    def take(self):
        try:
            return self.get()
        finally:
            _AUTOMATION.VariantClear(C.byref(self))


class _Parameters(C.Structure):
    _fields_ = (
        *(("values", C.c_void_p), ("names", C.c_void_p)),
        *(("count", C.c_uint), ("named", C.c_uint)),
    )


class _Failure(C.Structure):
    _fields_ = (("before", C.c_void_p * 2), ("text", C.c_wchar_p), ("after", C.c_void_p * 5))


class Dispatch(VBAObject):
    """A late-bound COM object."""

    def __init__(self, pointer):
        self.pointer = C.c_void_p(pointer)
        self.slot(1)

    def __del__(self):
        self.slot(2)

    def slot(self, number, *arguments):
        """1 is AddRef, 2 Release, 5 GetIDsOfNames and 6 Invoke."""
        table = C.cast(self.pointer, C.POINTER(C.POINTER(C.c_void_p)))[0]
        method = C.WINFUNCTYPE(C.c_long, *[C.c_void_p] * (1 + len(arguments)))(table[number])
        return method(self.pointer, *arguments)

    def vba_get(self, name, args=(), named=None):
        no_interface, member, result, failure = (C.c_byte * 16)(), C.c_long(), Variant(), _Failure()
        status = self.slot(5, no_interface, (C.c_wchar_p * 1)(name), 1, _ENGLISH, C.byref(member))
        if status >= 0:
            held, sent = (Variant * len(args))(), (Variant * len(args))()
            for place, value in enumerate(reversed(args)):
                held[place].put(value)
                sent[place] = held[place]
                if isinstance(value, VBAArray):  # VBA passes an array variable by reference
                    sent[place].kind |= BY_REFERENCE
                    sent[place].pointer = C.addressof(held[place]) + Variant.payload.offset
            outputs = (
                _Parameters(C.addressof(sent), None, len(args), 0),
                result,
                failure,
                C.c_uint(),
            )
            status = self.slot(6, member.value, no_interface, _ENGLISH, 3, *map(C.byref, outputs))
            for each in held:
                _AUTOMATION.VariantClear(C.byref(each))
        if status < 0:
            raise VBARuntimeError(status, failure.text or f"Automation error {status % 2**32:#x}")
        return result.take()


def declared_call(library, name, wide, values):
    """As a Declare does: by the bare Lib name, with ANSI strings. None is a ByRef Variant.

    Returns the result, and then what each such Variant has become.
    """
    if not (handle := _KERNEL.LoadLibraryA(library.encode())):
        raise VBARuntimeError(53, f"File not found: {library}")
    function = C.WinDLL(library, handle=handle)[name]
    function.restype = C.c_int64 if wide else C.c_long
    outputs, passed = [], []
    for value in values:
        if value is None:
            outputs.append(Variant())
            passed.append(C.byref(outputs[-1]))
        else:
            ansi = isinstance(value, str)
            passed.append(value.encode("mbcs", "replace") if ansi else C.c_void_p(value))
    return function(*passed), *(each.take() for each in outputs)
