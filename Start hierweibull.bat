@echo off
rem Double-click this on Windows. The first time, it installs hierweibull into .venv beside it.
setlocal
title hierweibull
pushd "%~dp0"
if not exist pyproject.toml (
    echo Unpack the whole ZIP file first: right-click it, and choose Extract All.
    goto failed
)

rem The tested versions first, since the newest Python may lack some libraries.
call :environment py -3.13
call :environment py -3.12
call :environment py -3.11
call :environment py -3
call :environment python
if not exist .venv\Scripts\python.exe (
    echo Python 3.11 or newer was not found. Install Python 3.13 from python.org, and try again.
    goto failed
)

rem It is installed again when the list of libraries has changed.
.venv\Scripts\python.exe -c "import filecmp, sys; sys.exit(not filecmp.cmp('pyproject.toml', '.venv/installed.toml', False))" 2>nul
if %errorlevel% == 0 goto run
echo Installing hierweibull. This needs the internet, and takes some minutes.
.venv\Scripts\python.exe -m pip install --editable .
if not %errorlevel% == 0 goto failed
copy /y pyproject.toml .venv\installed.toml >nul

:run
.venv\Scripts\python.exe -m hierweibull app %*
if %errorlevel% == 0 exit /b 0

:failed
echo.
echo hierweibull has stopped. The lines above say why.
pause
exit /b 1

:environment
if exist .venv\Scripts\python.exe exit /b
%* -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>&1
if %errorlevel% == 0 %* -m venv .venv
exit /b
