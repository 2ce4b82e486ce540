@echo off
set status=1
if not exist "%~dp0python\python.exe" goto packed
"%~dp0python\python.exe" -I -B -m xlcredit uninstall
if errorlevel 1 goto done
echo You can now delete this folder. First move out any workbook that you have saved in it.
set status=0
goto done

:packed
echo Unpack the whole zip first: right-click it and choose Extract All. Then run Uninstall.cmd there.

:done
pause
exit /b %status%
