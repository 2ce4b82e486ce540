Attribute VB_Name = "xlcredit_udfs"
' Generated from xlcredit's function definitions. Do not edit.
Option Explicit

Public Function BLACK_COX_PD(assets As Variant, barrier As Variant, drift As Variant, vol As Variant, maturity As Variant, growth As Variant) As Variant
Attribute BLACK_COX_PD.VB_Description = "Probability that the assets touch Black and Cox's growing barrier before maturity."
    BLACK_COX_PD = XlcreditPrice("BLACK_COX_PD", Array(assets, barrier, drift, vol, maturity, growth))
End Function

Public Function CDS_PAR_SPREAD(hazard As Variant, rate As Variant, recovery As Variant, maturity As Variant, Optional frequency As Variant, Optional convention As Variant, Optional coupon As Variant) As Variant
Attribute CDS_PAR_SPREAD.VB_Description = "Par spread of a credit default swap."
    CDS_PAR_SPREAD = XlcreditPrice("CDS_PAR_SPREAD", Array(hazard, rate, recovery, maturity, frequency, convention, coupon))
End Function

Public Function CIR_FIT(maturities As Variant, prices As Variant, rate As Variant, recovery As Variant, Optional convention As Variant, Optional model As Variant) As Variant
Attribute CIR_FIT.VB_Description = "Least-squares fit of a Cox-Ingersoll-Ross or basic affine intensity to bond prices."
    CIR_FIT = XlcreditPrice("CIR_FIT", Array(maturities, prices, rate, recovery, convention, model))
End Function

Public Function CIR_PATHS(start As Variant, speed As Variant, mean As Variant, vol As Variant, times As Variant, paths As Variant, seed As Variant, Optional jump_rate As Variant, Optional jump_mean As Variant) As Variant
Attribute CIR_PATHS.VB_Description = "Sample paths of a Cox-Ingersoll-Ross intensity, or of a basic affine one with jumps."
    CIR_PATHS = XlcreditPrice("CIR_PATHS", Array(start, speed, mean, vol, times, paths, seed, jump_rate, jump_mean))
End Function

Public Function CIR_RISKY_ZERO(start As Variant, speed As Variant, mean As Variant, vol As Variant, rate As Variant, recovery As Variant, maturity As Variant, Optional convention As Variant, Optional jump_rate As Variant, Optional jump_mean As Variant) As Variant
Attribute CIR_RISKY_ZERO.VB_Description = "Price of a zero-coupon bond under a Cox-Ingersoll-Ross or basic affine default intensity."
    CIR_RISKY_ZERO = XlcreditPrice("CIR_RISKY_ZERO", Array(start, speed, mean, vol, rate, recovery, maturity, convention, jump_rate, jump_mean))
End Function

Public Function CIR_SURVIVAL(start As Variant, speed As Variant, mean As Variant, vol As Variant, time As Variant, Optional jump_rate As Variant, Optional jump_mean As Variant) As Variant
Attribute CIR_SURVIVAL.VB_Description = "Survival probability under a Cox-Ingersoll-Ross intensity, with or without jumps."
    CIR_SURVIVAL = XlcreditPrice("CIR_SURVIVAL", Array(start, speed, mean, vol, time, jump_rate, jump_mean))
End Function

Public Function COPULA_CDF(u As Variant, v As Variant, correlation As Variant, Optional df As Variant) As Variant
Attribute COPULA_CDF.VB_Description = "Gaussian or Student copula: the joint probability of two events with chances u and v."
    COPULA_CDF = XlcreditPrice("COPULA_CDF", Array(u, v, correlation, df))
End Function

Public Function COPULA_FROM_RANK(coefficient As Variant, measure As Variant, Optional df As Variant) As Variant
Attribute COPULA_FROM_RANK.VB_Description = "Linear correlation of the Gaussian or Student copula that has a given rank correlation."
    COPULA_FROM_RANK = XlcreditPrice("COPULA_FROM_RANK", Array(coefficient, measure, df))
End Function

Public Function COPULA_TO_RANK(correlation As Variant, measure As Variant, Optional df As Variant) As Variant
Attribute COPULA_TO_RANK.VB_Description = "Kendall's tau or Spearman's rho of a Gaussian or Student copula."
    COPULA_TO_RANK = XlcreditPrice("COPULA_TO_RANK", Array(correlation, measure, df))
End Function

Public Function DEFAULT_CORRELATION(pd1 As Variant, pd2 As Variant, joint_pd As Variant) As Variant
Attribute DEFAULT_CORRELATION.VB_Description = "Correlation of two names' default indicators, from their joint default probability."
    DEFAULT_CORRELATION = XlcreditPrice("DEFAULT_CORRELATION", Array(pd1, pd2, joint_pd))
End Function

Public Function DEFAULT_PUT(hazard As Variant, rate As Variant, recovery As Variant, maturity As Variant, Optional paid As Variant) As Variant
Attribute DEFAULT_PUT.VB_Description = "Price of a put that pays 1 - recovery if the name defaults before maturity."
    DEFAULT_PUT = XlcreditPrice("DEFAULT_PUT", Array(hazard, rate, recovery, maturity, paid))
End Function

Public Function DEFAULT_TIME_CORRELATION(hazard1 As Variant, hazard2 As Variant, correlation As Variant, Optional df As Variant) As Variant
Attribute DEFAULT_TIME_CORRELATION.VB_Description = "Correlation of two names' default times, under a Gaussian or Student copula."
    DEFAULT_TIME_CORRELATION = XlcreditPrice("DEFAULT_TIME_CORRELATION", Array(hazard1, hazard2, correlation, df))
End Function

Public Function DISCOUNT_FACTOR(rate As Variant, time As Variant) As Variant
Attribute DISCOUNT_FACTOR.VB_Description = "Value today of 1 that is sure to be paid at a time."
    DISCOUNT_FACTOR = XlcreditPrice("DISCOUNT_FACTOR", Array(rate, time))
End Function

Public Function FIRST_PASSAGE_PD(assets As Variant, barrier As Variant, drift As Variant, vol As Variant, maturity As Variant) As Variant
Attribute FIRST_PASSAGE_PD.VB_Description = "Probability that the assets touch a fixed barrier before maturity."
    FIRST_PASSAGE_PD = XlcreditPrice("FIRST_PASSAGE_PD", Array(assets, barrier, drift, vol, maturity))
End Function

Public Function FTD_PREMIUM(hazards As Variant, rate As Variant, recovery As Variant, maturity As Variant, correlation As Variant, Optional frequency As Variant, Optional convention As Variant, Optional df As Variant) As Variant
Attribute FTD_PREMIUM.VB_Description = "Par premium of a first-to-default swap, under a Gaussian or Student copula."
    FTD_PREMIUM = XlcreditPrice("FTD_PREMIUM", Array(hazards, rate, recovery, maturity, correlation, frequency, convention, df))
End Function

Public Function HAZARD_FROM_PD(times As Variant, cumulative_pd As Variant) As Variant
Attribute HAZARD_FROM_PD.VB_Description = "Hazard table that gives these cumulative default probabilities."
    HAZARD_FROM_PD = XlcreditPrice("HAZARD_FROM_PD", Array(times, cumulative_pd))
End Function

Public Function HAZARD_FROM_ZEROS(maturities As Variant, prices As Variant, rate As Variant, recovery As Variant, Optional convention As Variant) As Variant
Attribute HAZARD_FROM_ZEROS.VB_Description = "Hazard table that reprices an issuer's zero-coupon bonds: Li's bootstrap."
    HAZARD_FROM_ZEROS = XlcreditPrice("HAZARD_FROM_ZEROS", Array(maturities, prices, rate, recovery, convention))
End Function

Public Function HH_CALIBRATE(pd As Variant, recovery As Variant, assets As Variant, debt As Variant, rate As Variant, maturity As Variant) As Variant
Attribute HH_CALIBRATE.VB_Description = "Asset volatility and Sharpe ratio that give a real-world default probability and recovery."
    HH_CALIBRATE = XlcreditPrice("HH_CALIBRATE", Array(pd, recovery, assets, debt, rate, maturity))
End Function

Public Function HH_VOL(pd As Variant, assets As Variant, debt As Variant, rate As Variant, maturity As Variant, sharpe As Variant) As Variant
Attribute HH_VOL.VB_Description = "Asset volatility at which Merton's model gives a real-world default probability."
    HH_VOL = XlcreditPrice("HH_VOL", Array(pd, assets, debt, rate, maturity, sharpe))
End Function

Public Function HW_BARRIER(times As Variant, cumulative_pd As Variant) As Variant
Attribute HW_BARRIER.VB_Description = "Hull-White default barrier that reproduces cumulative default probabilities."
    HW_BARRIER = XlcreditPrice("HW_BARRIER", Array(times, cumulative_pd))
End Function

Public Function HW_DENSITY(times As Variant, barriers As Variant, time As Variant, index As Variant) As Variant
Attribute HW_DENSITY.VB_Description = "Density of the Hull-White credit index among the firms that have not defaulted."
    HW_DENSITY = XlcreditPrice("HW_DENSITY", Array(times, barriers, time, index))
End Function

Public Function HW_PD(times As Variant, barriers As Variant) As Variant
Attribute HW_PD.VB_Description = "Cumulative default probabilities that a Hull-White barrier gives: HW_BARRIER's inverse."
    HW_PD = XlcreditPrice("HW_PD", Array(times, barriers))
End Function

Public Function JLT_PD(matrix As Variant, years As Variant, Optional premia As Variant, Optional method As Variant) As Variant
Attribute JLT_PD.VB_Description = "Cumulative default probabilities by rating and year, risk-neutral if premia are given."
    JLT_PD = XlcreditPrice("JLT_PD", Array(matrix, years, premia, method))
End Function

Public Function JLT_PREMIA(matrix As Variant, years As Variant, cumulative_pd As Variant, Optional method As Variant, Optional tolerance As Variant) As Variant
Attribute JLT_PREMIA.VB_Description = "Risk premia by rating and year that give the default probabilities implied by prices."
    JLT_PREMIA = XlcreditPrice("JLT_PREMIA", Array(matrix, years, cumulative_pd, method, tolerance))
End Function

Public Function JLT_QT(matrix As Variant, horizon As Variant, Optional premia As Variant, Optional method As Variant) As Variant
Attribute JLT_QT.VB_Description = "Rating transition matrix to any horizon, risk-neutral if premia are given."
    JLT_QT = XlcreditPrice("JLT_QT", Array(matrix, horizon, premia, method))
End Function

Public Function JOUANIN_COPULA_SURVIVAL(vol1 As Variant, vol2 As Variant, correlation As Variant, time As Variant, threshold_correlation As Variant, paths As Variant, seed As Variant, Optional df As Variant) As Variant
Attribute JOUANIN_COPULA_SURVIVAL.VB_Description = "Probability that two Jouanin names both survive, with a copula on their thresholds."
    JOUANIN_COPULA_SURVIVAL = XlcreditPrice("JOUANIN_COPULA_SURVIVAL", Array(vol1, vol2, correlation, time, threshold_correlation, paths, seed, df))
End Function

Public Function JOUANIN_FIT(times As Variant, cumulative_pd As Variant) As Variant
Attribute JOUANIN_FIT.VB_Description = "Least-squares vol of Jouanin's intensity for a name's default probabilities."
    JOUANIN_FIT = XlcreditPrice("JOUANIN_FIT", Array(times, cumulative_pd))
End Function

Public Function JOUANIN_JOINT_SURVIVAL(vol1 As Variant, vol2 As Variant, correlation As Variant, time As Variant) As Variant
Attribute JOUANIN_JOINT_SURVIVAL.VB_Description = "Probability that two names both survive, when their Jouanin intensities are correlated."
    JOUANIN_JOINT_SURVIVAL = XlcreditPrice("JOUANIN_JOINT_SURVIVAL", Array(vol1, vol2, correlation, time))
End Function

Public Function JOUANIN_SURVIVAL(vol As Variant, time As Variant) As Variant
Attribute JOUANIN_SURVIVAL.VB_Description = "Survival probability when the intensity is a squared Brownian motion (Jouanin et al.)."
    JOUANIN_SURVIVAL = XlcreditPrice("JOUANIN_SURVIVAL", Array(vol, time))
End Function

Public Function JT_PD(risky_yield As Variant, riskless_yield As Variant, maturity As Variant, Optional recovery As Variant) As Variant
Attribute JT_PD.VB_Description = "Risk-neutral default probability from a zero-coupon yield, after Jarrow and Turnbull."
    JT_PD = XlcreditPrice("JT_PD", Array(risky_yield, riskless_yield, maturity, recovery))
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

Public Function RISKY_ZERO(hazard As Variant, rate As Variant, recovery As Variant, maturity As Variant, Optional convention As Variant) As Variant
Attribute RISKY_ZERO.VB_Description = "Price of a zero-coupon bond that can default, per unit of face."
    RISKY_ZERO = XlcreditPrice("RISKY_ZERO", Array(hazard, rate, recovery, maturity, convention))
End Function

Public Function SHOCK_CALIBRATE(hazard1 As Variant, hazard2 As Variant, time_correlation As Variant) As Variant
Attribute SHOCK_CALIBRATE.VB_Description = "Intensities of two names' own shocks and of their common shock."
    SHOCK_CALIBRATE = XlcreditPrice("SHOCK_CALIBRATE", Array(hazard1, hazard2, time_correlation))
End Function

Public Function SHOCK_JOINT_SURVIVAL(own1 As Variant, own2 As Variant, common As Variant, time1 As Variant, time2 As Variant) As Variant
Attribute SHOCK_JOINT_SURVIVAL.VB_Description = "Probability that two names both survive their own shocks and a common one."
    SHOCK_JOINT_SURVIVAL = XlcreditPrice("SHOCK_JOINT_SURVIVAL", Array(own1, own2, common, time1, time2))
End Function

Public Function SURVIVAL_PROB(hazard As Variant, time As Variant) As Variant
Attribute SURVIVAL_PROB.VB_Description = "Probability of no default by a time, from a default intensity."
    SURVIVAL_PROB = XlcreditPrice("SURVIVAL_PROB", Array(hazard, time))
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
