"""Run by LibreOffice's Python: prints what the wizard shows, and a typed formula's value."""

import json
import os
import signal
import subprocess
import sys
import time

import uno

pipe = f"pipe,name=xlcredit{os.getpid()};urp;"
command = [sys.argv[1], "--headless", "--norestore", f"--accept={pipe}"]
soffice = subprocess.Popen(command, stdout=subprocess.DEVNULL, start_new_session=True)
try:
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    for attempt in range(300):
        try:
            services = resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext").ServiceManager
            break
        except Exception:
            if attempt == 299:
                raise
            time.sleep(0.2)
    desktop = services.createInstance("com.sun.star.frame.Desktop")
    sheet = desktop.loadComponentFromURL("private:factory/scalc", "_blank", 0, ()).Sheets[0]
    values = []
    for row in range(2):
        cell = sheet.getCellByPosition(0, row)
        cell.FormulaLocal = "=MERTON_SPREAD(100;70;5/100;1/4;5)"
        values.append(cell.Value)
        # Only within the process group that this script started.
        search = ["pgrep", "-g", str(soffice.pid), "-f", "xlcredit.hosts.libreoffice.worker"]
        os.kill(int(subprocess.check_output(search)), signal.SIGKILL)
    wizard = {}
    for entry in services.createInstance("com.sun.star.sheet.FunctionDescriptions"):
        found = {each.Name: each.Value for each in entry}
        arguments = [[a.Name, a.Description, a.IsOptional] for a in found["Arguments"] or ()]
        wizard[found["Name"]] = found["Description"], arguments
    print(json.dumps({"wizard": wizard, "values": values}))
    desktop.terminate()
    soffice.wait(30)
finally:
    if soffice.poll() is None:
        os.killpg(soffice.pid, signal.SIGKILL)
