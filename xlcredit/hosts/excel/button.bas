' Behind the {name} button. The add-in does the work, since it alone knows where Python is.
Public Sub {procedure}()
    Dim message As String

    On Error GoTo Failed
    message = Application.Run(Workbooks("xlcredit.xlam").Name & "!XlcreditMacro", "{key}", ThisWorkbook)
    MsgBox message, vbOKOnly, "xlcredit"
    Exit Sub
Failed:
    MsgBox "The xlcredit add-in does not answer (" & Err.Description & "). Run xlcredit install, and restart Excel. In LibreOffice, use the xlcredit menu.", vbExclamation, "xlcredit"
End Sub
