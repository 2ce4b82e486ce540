Attribute VB_Name = "xlcredit_relink"
Option Explicit

' Excel saves the add-in's path with a workbook, and a colleague's path is not yours.
Public Sub XlcreditRelink()
    Dim links As Variant, link As Variant

    If ActiveWorkbook Is Nothing Then Exit Sub
    links = ActiveWorkbook.LinkSources(1)
    If Not IsArray(links) Then Exit Sub
    For Each link In links
        If LCase(link) Like "*[\/]xlcredit.xlam" And link <> ThisWorkbook.FullName Then
            ActiveWorkbook.ChangeLink link, ThisWorkbook.FullName, 1
        End If
    Next link
End Sub
