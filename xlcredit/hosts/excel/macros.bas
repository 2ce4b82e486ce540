Attribute VB_Name = "xlcredit_macros"
' Reads a macro's named ranges, has Python work out what to write, and writes all of it or none.
Option Explicit

Private Const SERVER_MODULE As String = "xlcredit.hosts.excel.server"

' Returns what to tell the user.
Public Function XlcreditMacro(ByVal macroKey As String, ByVal book As Workbook) As String
    Dim wanted As Variant, reply As Variant
    Dim request() As Variant
    Dim target As Range
    Dim i As Long

    On Error GoTo Failed
    wanted = Split(XLPy().CallUDF(SERVER_MODULE, "macro_ranges", Array(macroKey)), " ")
    Application.Calculate
    ReDim request(0 To 2 * UBound(wanted) + 2)
    request(0) = macroKey
    For i = 0 To UBound(wanted)
        Set target = NamedRange(book, wanted(i))
        If target Is Nothing Then
            request(2 * i + 1) = "missing"
        Else
            request(2 * i + 1) = "formulas"
            If Not IsNull(target.HasFormula) Then
                If Not target.HasFormula Then request(2 * i + 1) = "values"
            End If
            request(2 * i + 2) = target.Value2
        End If
    Next i
    reply = XLPy().CallUDF(SERVER_MODULE, "macro_run", request)
    On Error GoTo 0
    XlcreditMacro = WriteAll(book, reply)
    Exit Function
Failed:
    XlcreditMacro = "Nothing was changed. Python does not answer (" & Err.Description & "). Run xlcredit doctor."
End Function

Private Function NamedRange(ByVal book As Workbook, ByVal rangeName As String) As Range
    Dim target As Range

    On Error GoTo Absent
    Set target = book.Names(rangeName).RefersToRange
    If target.Areas.Count = 1 Then Set NamedRange = target
Absent:
End Function

' The reply is one column: the message, the names to write to, and then their values row by row.
Private Function WriteAll(ByVal book As Workbook, ByVal reply As Variant) As String
    Dim written As Variant
    Dim previous() As Variant, grid() As Variant
    Dim target As Range
    Dim cursor As Long, i As Long, r As Long, c As Long

    cursor = LBound(reply, 1)
    WriteAll = reply(cursor, LBound(reply, 2))
    written = Split(reply(cursor + 1, LBound(reply, 2)), " ")
    If UBound(written) < 0 Then Exit Function
    cursor = cursor + 2
    ReDim previous(0 To UBound(written))
    On Error GoTo Refused
    For i = 0 To UBound(written)
        Set target = NamedRange(book, written(i))
        ' Excel would spread an array over the visible rows only.
        If target.Worksheet.FilterMode Then Err.Raise 1000, , "rows are filtered out"
        ReDim grid(1 To target.Rows.Count, 1 To target.Columns.Count)
        For r = 1 To UBound(grid, 1)
            For c = 1 To UBound(grid, 2)
                grid(r, c) = reply(cursor, LBound(reply, 2))
                cursor = cursor + 1
            Next c
        Next r
        previous(i) = target.Value2
        PutValues target, grid
    Next i
    Application.Calculate
    Exit Function
Refused:
    WriteAll = "Nothing was changed. Excel refused to write to " & written(i) & " (" & Err.Description & "). Check that its sheet is neither protected nor filtered."
    Resume TakeBack
TakeBack:
    On Error GoTo Stuck
    For r = 0 To i - 1
        PutValues NamedRange(book, written(r)), previous(r)
    Next r
    Exit Function
Stuck:
    WriteAll = "Excel refused to write to " & written(i) & ", and to restore " & written(r) & ". Close the workbook without saving it."
End Function

Private Sub PutValues(ByVal target As Range, ByVal values As Variant)
    Dim r As Long, c As Long

    If IsArray(values) Then
        For r = 1 To UBound(values, 1)
            For c = 1 To UBound(values, 2)
                values(r, c) = AsTyped(values(r, c))
            Next c
        Next r
        target.Value2 = values
    Else
        target.Value2 = AsTyped(values)
    End If
End Sub

' The apostrophe keeps Excel from reading text as a formula, a number or a date.
Private Function AsTyped(ByVal given As Variant) As Variant
    AsTyped = given
    If VarType(given) = vbString Then
        If Len(given) = 0 Then AsTyped = Empty Else AsTyped = "'" & given
    End If
End Function
