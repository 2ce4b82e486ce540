@echo off
if not exist "%~dp0python\python.exe" goto packed
"%~dp0python\python.exe" -I -B -m xlcredit %*
exit /b %errorlevel%

:packed
echo Python is missing from this folder. Unpack the whole zip again.
exit /b 1
