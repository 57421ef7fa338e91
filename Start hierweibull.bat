@echo off
rem Double-click this on Windows. The first time, it installs hierweibull into .venv beside it.
setlocal
title hierweibull
pushd "%~dp0"
if not exist scripts\launcher.py (
    echo Unpack the whole ZIP file first: right-click it, and choose Extract All.
    goto failed
)

rem Any Python will do for the launcher, which then looks for one that suits hierweibull.
set python=
call :try py -3
call :try python
if not defined python (
    echo Python was not found. Install Python 3.13, 64-bit, from python.org, and try again.
    goto failed
)
%python% scripts\launcher.py %*
if %errorlevel% == 0 exit /b 0

:failed
echo.
echo hierweibull has stopped. The lines above say why.
pause
exit /b 1

:try
if defined python exit /b
%* -c "import sys; sys.exit(sys.version_info < (3, 7))" >nul 2>&1
if %errorlevel% == 0 set python=%*
exit /b
