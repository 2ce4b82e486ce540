' Older versions of Calc do not match an add-in's function names when they read an .xlsx, and keep
' them in lower case. Entering those formulas again binds them.
'
' This runs for every file that is opened, so it is in Basic: if LibreOffice's Python cannot
' start, a Python listener would stop all files from opening.
Option Explicit

Sub BindNames(opened As Object)
    Const FORMULA_CELLS = 16
    Dim book As Object, formulas As Object, search As Object
    Dim modified As Boolean, i As Long

    On Error GoTo Done
    book = opened.Source
    If Not book.supportsService("com.sun.star.sheet.SpreadsheetDocument") Then Exit Sub
    modified = book.isModified()
    For i = 0 To book.Sheets.Count - 1
        formulas = book.Sheets.getByIndex(i).queryContentCells(FORMULA_CELLS)
        If formulas.Count > 0 Then
            search = formulas.createReplaceDescriptor()
            search.SearchRegularExpression = True
            search.SearchCaseSensitive = True
            ' The look-ahead counts quotes, so that text inside a formula stays as it is.
            search.SearchString = "(?<![\w.])(?:\[\d+\]!|_xludf\.|_xll\.)?({names})\(" & _
                "(?=[^""]*(?:""[^""]*""[^""]*)*$)"
            search.ReplaceString = "$1("
            If Not IsNull(formulas.findFirst(search)) Then
                book.UndoManager.lock()
                formulas.replaceAll(search)
                BindArrays(book.Sheets.getByIndex(i), formulas.findAll(search), search.SearchString)
                book.UndoManager.unlock()
                book.setModified(modified)
            End If
        End If
    Next i
Done:
End Sub

' Replacing leaves array formulas as they were.
Private Sub BindArrays(sheet As Object, found As Variant, pattern As String)
    Dim calc As Object, cells As Object, cell As Object, cursor As Object
    Dim old As String, bound As String

    If IsNull(found) Then Exit Sub
    calc = CreateUnoService("com.sun.star.sheet.FunctionAccess")
    cells = found.Cells.createEnumeration()
    Do While cells.hasMoreElements()
        cell = cells.nextElement()
        old = cell.getFormula()
        If Left(old, 1) = "{" Then
            old = Mid(old, 2, Len(old) - 2)
            bound = calc.callFunction("REGEX", Array(old, pattern, "{service}.$1(", "g"))
            cursor = sheet.createCursorByRange(cell)
            cursor.collapseToCurrentArray()
            If bound <> old Then cursor.setArrayFormula(bound)
        End If
    Loop
End Sub
