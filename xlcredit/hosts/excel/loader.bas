Attribute VB_Name = "xlcredit_loader"
' Written by xlcredit install. The command is fixed here, so no workbook can choose what runs.
Option Explicit
Option Private Module

#If Win64 Then
    Private Const DLL_NAME As String = "xlwings64-{xlwings}.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-{xlwings}.dll" (ByRef result As Variant, ByVal config As String, ByVal mode As Long) As Long
#Else
    Private Const DLL_NAME As String = "xlwings32-{xlwings}.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-{xlwings}.dll" (ByRef result As Variant, ByVal config As String, ByVal mode As Long) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr

Private dllLoaded As Boolean

Private Function PythonCommand() As String
{command}
End Function

Private Function DllFolder() As String
{folder}
End Function

' The DLL starts Python on the first call, and again if it has died.
Public Function XLPy() As Variant
    Dim server As Variant
    Dim dllPath As String

    If Not dllLoaded Then
        dllPath = DllFolder() & "\" & DLL_NAME
        If LoadLibraryW(StrPtr(dllPath)) = 0 Then Err.Raise 1000, , "cannot load " & dllPath
        dllLoaded = True
    End If
    If XLPyDLLActivateAuto(server, PythonCommand(), 1) <> 0 Then Err.Raise 1000, , server
    Set XLPy = server
End Function
