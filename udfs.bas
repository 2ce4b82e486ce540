Attribute VB_Name = "xlcredit_udfs"
' Generated from xlcredit's function definitions. Do not edit.
Option Explicit

Public Function CDS_PAR_SPREAD(hazard As Variant, rate As Variant, recovery As Variant, maturity As Variant, Optional frequency As Variant, Optional convention As Variant, Optional coupon As Variant) As Variant
Attribute CDS_PAR_SPREAD.VB_Description = "Par spread of a credit default swap."
    CDS_PAR_SPREAD = XlcreditPrice("CDS_PAR_SPREAD", Array(hazard, rate, recovery, maturity, frequency, convention, coupon))
End Function

Public Function FTD_PREMIUM(hazards As Variant, rate As Variant, recovery As Variant, maturity As Variant, correlation As Variant, Optional frequency As Variant, Optional convention As Variant, Optional df As Variant) As Variant
Attribute FTD_PREMIUM.VB_Description = "Par premium of a first-to-default swap, under a Gaussian or Student copula."
    FTD_PREMIUM = XlcreditPrice("FTD_PREMIUM", Array(hazards, rate, recovery, maturity, correlation, frequency, convention, df))
End Function

Public Function HW_BARRIER(times As Variant, cumulative_pd As Variant) As Variant
Attribute HW_BARRIER.VB_Description = "Hull-White default barrier that reproduces cumulative default probabilities."
    HW_BARRIER = XlcreditPrice("HW_BARRIER", Array(times, cumulative_pd))
End Function

Public Function JLT_QT(matrix As Variant, horizon As Variant, Optional premia As Variant) As Variant
Attribute JLT_QT.VB_Description = "Rating transition matrix to any horizon, risk-neutral if premia are given."
    JLT_QT = XlcreditPrice("JLT_QT", Array(matrix, horizon, premia))
End Function

Public Function KKM_PREMIUM(times As Variant, period_pd As Variant, rates As Variant, recovery As Variant, Optional accrued As Variant) As Variant
Attribute KKM_PREMIUM.VB_Description = "Default swap premium from the binomial trees of Kettunen, Ksendzovsky and Meissner."
    KKM_PREMIUM = XlcreditPrice("KKM_PREMIUM", Array(times, period_pd, rates, recovery, accrued))
End Function

Public Function MERTON_CALIBRATE(equity As Variant, equity_vol As Variant, debt As Variant, rate As Variant, maturity As Variant) As Variant
Attribute MERTON_CALIBRATE.VB_Description = "Asset value and volatility that give the observed equity and its volatility."
    MERTON_CALIBRATE = XlcreditPrice("MERTON_CALIBRATE", Array(equity, equity_vol, debt, rate, maturity))
End Function

Public Function MERTON_DD(assets As Variant, debt As Variant, drift As Variant, vol As Variant, maturity As Variant, Optional payout As Variant) As Variant
Attribute MERTON_DD.VB_Description = "Distance to default in Merton's model."
    MERTON_DD = XlcreditPrice("MERTON_DD", Array(assets, debt, drift, vol, maturity, payout))
End Function

Public Function MERTON_DEBT(assets As Variant, debt As Variant, rate As Variant, vol As Variant, maturity As Variant, Optional payout As Variant) As Variant
Attribute MERTON_DEBT.VB_Description = "Value of a firm's zero-coupon debt in Merton's model."
    MERTON_DEBT = XlcreditPrice("MERTON_DEBT", Array(assets, debt, rate, vol, maturity, payout))
End Function

Public Function MERTON_EQUITY(assets As Variant, debt As Variant, rate As Variant, vol As Variant, maturity As Variant, Optional payout As Variant) As Variant
Attribute MERTON_EQUITY.VB_Description = "Value of a firm's equity in Merton's model."
    MERTON_EQUITY = XlcreditPrice("MERTON_EQUITY", Array(assets, debt, rate, vol, maturity, payout))
End Function

Public Function MERTON_PD(assets As Variant, debt As Variant, drift As Variant, vol As Variant, maturity As Variant, Optional payout As Variant) As Variant
Attribute MERTON_PD.VB_Description = "Probability that the assets end below the face of the debt, in Merton's model."
    MERTON_PD = XlcreditPrice("MERTON_PD", Array(assets, debt, drift, vol, maturity, payout))
End Function

Public Function MERTON_RECOVERY(assets As Variant, debt As Variant, drift As Variant, vol As Variant, maturity As Variant, Optional payout As Variant) As Variant
Attribute MERTON_RECOVERY.VB_Description = "Expected recovery in default, in Merton's model."
    MERTON_RECOVERY = XlcreditPrice("MERTON_RECOVERY", Array(assets, debt, drift, vol, maturity, payout))
End Function

Public Function MERTON_SPREAD(assets As Variant, debt As Variant, rate As Variant, vol As Variant, maturity As Variant, Optional payout As Variant) As Variant
Attribute MERTON_SPREAD.VB_Description = "Credit spread of a firm's zero-coupon debt in Merton's model."
    MERTON_SPREAD = XlcreditPrice("MERTON_SPREAD", Array(assets, debt, rate, vol, maturity, payout))
End Function

Public Function XLCREDIT_WHY(function_name As Variant, ParamArray arguments() As Variant) As Variant
Attribute XLCREDIT_WHY.VB_Description = "Why a formula shows an error, and what to type instead."
    Dim given() As Variant
    Dim i As Long
    ReDim given(0 To UBound(arguments) + 1)
    given(0) = function_name
    For i = 0 To UBound(arguments)
        If IsObject(arguments(i)) Then
            Set given(i + 1) = arguments(i)
        Else
            given(i + 1) = arguments(i)
        End If
    Next i
    XLCREDIT_WHY = XlcreditPrice("XLCREDIT_WHY", given)
End Function

' Sends a call to Python. XLPy is the xlcredit add-in's own loader, or else xlwings' add-in.
Private Function XlcreditPrice(ByVal functionName As String, ByVal given As Variant) As Variant
    Dim request() As Variant
    Dim i As Long

    On Error GoTo Failed
    ReDim request(0 To UBound(given) - LBound(given) + 1)
    request(0) = functionName
    For i = LBound(given) To UBound(given)
        If IsObject(given(i)) Then
            request(i - LBound(given) + 1) = XlcreditValues(given(i))
        Else
            request(i - LBound(given) + 1) = given(i)
        End If
    Next i
    XlcreditPrice = XlcreditCells(XLPy().CallUDF("xlcredit.hosts.excel.server", "call", request))
    Exit Function
Failed:
    If functionName = "XLCREDIT_WHY" Then
        XlcreditPrice = "Python does not answer (" & Err.Description & "). Run xlcredit doctor."
    Else
        XlcreditPrice = CVErr(2015)
    End If
End Function

' Value2 keeps dates and currency as plain numbers. Whole columns are cut to the rows in use.
Private Function XlcreditValues(ByVal given As Range) As Variant
    Dim lastRow As Long

    If given.Areas.Count > 1 Then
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
