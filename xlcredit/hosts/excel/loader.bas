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
Private wasRunning As Boolean
Private failures As Long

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
    ' The DLL keeps a COM class for each command, and that of a Python that was killed may stay
    ' dead. So the command ends in a count, which Python ignores.
    Do While XLPyDLLActivateAuto(server, PythonCommand() & " " & failures, 1) <> 0
        failures = failures + 1
        If Not wasRunning Then Err.Raise 1000, , server
        wasRunning = False
    Loop
    wasRunning = True
    Set XLPy = server
End Function
