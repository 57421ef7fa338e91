@echo off
rem Double-click this on Windows. The first time, it installs hierweibull into .venv beside it.
setlocal
title hierweibull
pushd "%~dp0"
if not exist pyproject.toml (
    echo Unpack the whole ZIP file first: right-click it, and choose Extract All.
    goto failed
)

if exist .venv\Scripts\python.exe goto install
rem The tested versions first, since the newest Python may lack some libraries.
for %%P in ("py -3.13" "py -3.12" "py -3.11" "py -3" "python") do (
    %%~P -c "import sys; sys.exit(sys.hexversion < 0x030B0000)" >nul 2>&1 && %%~P -m venv .venv && goto install
)
echo Python 3.11 or newer was not found. Install Python 3.13 from python.org, and try again.
goto failed

:install
fc /b pyproject.toml .venv\installed.toml >nul 2>&1 && goto run
echo Installing hierweibull. This needs the internet, and takes some minutes.
.venv\Scripts\python.exe -m pip install --editable . || goto failed
copy /y pyproject.toml .venv\installed.toml >nul

:run
.venv\Scripts\python.exe -m hierweibull app %* || goto failed
exit /b 0

:failed
echo.
echo hierweibull has stopped. The lines above say why.
pause
exit /b 1
