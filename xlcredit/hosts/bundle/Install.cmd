@echo off
set status=1
if not exist "%~dp0python\python.exe" goto packed
echo Installing xlcredit. This can take a minute.
"%~dp0python\python.exe" -I -B -m xlcredit install
if errorlevel 1 goto done
"%~dp0python\python.exe" -I -B -m xlcredit doctor
if errorlevel 1 goto done
echo xlcredit is installed. Keep this folder where it is, and open workbooks\tour.xlsm to try it.
set status=0
goto done

:packed
echo Unpack the whole zip first: right-click it and choose Extract All. Then run Install.cmd there.

:done
pause
exit /b %status%
