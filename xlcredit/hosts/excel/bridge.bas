' Sends a call to Python. XLPy is the xlcredit add-in's own loader, or else xlwings' add-in.
Private Function XlcreditPrice(ByVal functionName As String, ByVal given As Variant) As Variant
    Const SERVER_MODULE As String = "xlcredit.hosts.excel.server"
    Dim request() As Variant
    Dim entry As String
    Dim i As Long

    On Error GoTo Failed
    entry = "call"
    If XlcreditIn1904(given) Then entry = "call_in_1904"
    ReDim request(0 To UBound(given) - LBound(given) + 1)
    request(0) = functionName
    For i = LBound(given) To UBound(given)
        If IsObject(given(i)) Then
            request(i - LBound(given) + 1) = XlcreditValues(given(i))
        Else
            request(i - LBound(given) + 1) = given(i)
        End If
    Next i
    If XlcreditInWizard() Then
        ' An error and not a note, so that nothing could ever add it up.
        XlcreditPrice = CVErr(2042)
        If XlcreditPython().CallUDF(SERVER_MODULE, "is_slow", request) = 1 Then Exit Function
    End If
    XlcreditPrice = XlcreditCells(XlcreditPython().CallUDF(SERVER_MODULE, entry, request))
    Exit Function
Failed:
    If functionName = "XLCREDIT_WHY" Then
        XlcreditPrice = "Python does not answer (" & Err.Description & "). Run xlcredit doctor."
    Else
        XlcreditPrice = CVErr(2015)
    End If
End Function

' A start that fails takes seconds, so the cells that follow are given the same failure at once.
Private Function XlcreditPython() As Variant
    Const PAUSE_SECONDS As Long = 15
    Static failure As String
    Static failedAt As Single

    If Len(failure) > 0 And Abs(Timer - failedAt) < PAUSE_SECONDS Then Err.Raise 1000, , failure
    On Error GoTo Failed
    Set XlcreditPython = XLPy()
    failure = ""
    Exit Function
Failed:
    failure = Err.Description
    failedAt = Timer
    Err.Raise 1000, , failure
End Function

' Excel turns its toolbar commands off while the function wizard is open.
Private Function XlcreditInWizard() As Boolean
    On Error GoTo Unknown
    If Application.CommandBars("Standard").Controls(1).Enabled Then Exit Function
    XlcreditInWizard = TypeName(Application.Caller) = "Range"
Unknown:
End Function

' Dates are counted as in the calling cell's workbook or, from a macro, in that of the first range.
Private Function XlcreditIn1904(ByVal given As Variant) As Boolean
    Dim place As Range
    Dim i As Long

    On Error Resume Next
    Set place = Application.Caller
    On Error GoTo 0
    For i = LBound(given) To UBound(given)
        If place Is Nothing And TypeName(given(i)) = "Range" Then Set place = given(i)
    Next i
    If Not place Is Nothing Then XlcreditIn1904 = place.Worksheet.Parent.Date1904
End Function

' Value2 keeps dates and currency as plain numbers. Whole columns are cut to the rows in use.
Private Function XlcreditValues(ByVal given As Variant) As Variant
    Dim lastRow As Long

    If TypeName(given) <> "Range" Then
        XlcreditValues = CVErr(2015)
    ElseIf given.Areas.Count > 1 Then
        XlcreditValues = CVErr(2023)
    ElseIf given.Rows.Count = given.Worksheet.Rows.Count Then
        lastRow = given.Worksheet.UsedRange.Row + given.Worksheet.UsedRange.Rows.Count - 1
        XlcreditValues = given.Resize(lastRow, given.Columns.Count).Value2
    Else
        XlcreditValues = given.Value2
    End If
End Function

' COM cannot carry an error value out of Python, so errors arrive as text and become true ones here.
Private Function XlcreditCells(ByVal reply As Variant) As Variant
    Dim grid() As Variant
    Dim i As Long, j As Long, across As Long

    If Not IsArray(reply) Then
        XlcreditCells = XlcreditCell(reply)
        Exit Function
    End If
    ' xlwings would flatten a single row, so Python adds a last row that is dropped here.
    across = UBound(reply, 2) - LBound(reply, 2) + 1
    ReDim grid(1 To UBound(reply, 1) - LBound(reply, 1), 1 To across)
    For i = 1 To UBound(grid, 1)
        For j = 1 To across
            grid(i, j) = XlcreditCell(reply(LBound(reply, 1) + i - 1, LBound(reply, 2) + j - 1))
        Next j
    Next i
    XlcreditCells = grid
End Function

Private Function XlcreditCell(ByVal reply As Variant) As Variant
    XlcreditCell = reply
    If VarType(reply) = vbString Then
        If reply = "#VALUE!" Then XlcreditCell = CVErr(2015)
        If reply = "#NUM!" Then XlcreditCell = CVErr(2036)
    End If
End Function

' The entry for workbooks that carry wrappers of their own.
Public Function XlcreditCall(ByVal functionName As String, ByVal given As Variant) As Variant
    XlcreditCall = XlcreditPrice(functionName, given)
End Function
