"""A Wine prefix that can run Windows Python, with numpy, Rust wheels and COM."""

import contextlib
import os
import subprocess
import threading

PROGRAMS = "wine", "wineserver", "wineboot", "winecfg", "as", "objcopy", "ld"
_MINUTES = 30
_QUIET = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def on_z(path):
    return "Z:" + str(path).replace("/", "\\")


def _with_loopback_only():
    """For the server, which makes every socket of its prefix. Only root may do this."""
    command = ["unshare", "--net", "sh", "-c", '/bin/ip link set lo up && exec "$@"', "sh"]
    return () if subprocess.run([*command, "true"], check=False, **_QUIET).returncode else command


class Wine:
    def __init__(self, folder):
        self.drive = folder / "drive_c"
        self._environment = {
            "PATH": "/usr/local/bin:/usr/bin:/bin",
            "HOME": str(folder.parent),
            "LANG": "C.UTF-8",
            "WINEPREFIX": str(folder),
            "WINEDEBUG": "-all",
            # numpy needs Microsoft's C runtime, which conda-forge puts beside python.exe.
            "WINEDLLOVERRIDES": "mscoree,mshtml=;winedbg.exe=d;ucrtbase=n,b",
        } | {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS_")}

    def _do(self, *command, **options):
        subprocess.run(command, env=self._environment, check=True, timeout=300, **_QUIET, **options)

    def boot(self, offline):
        self._do("wineboot", "--init")
        self._do("winecfg", "-v", "win10")
        # The first boot leaves two services.exe, which hang COM, and a desktop that is closing.
        self._do("wineserver", "--wait")
        self._do(*(_with_loopback_only() if offline else ()), "wineserver", "--persistent")
        self._do("wine", "cmd", "/c", "exit")  # so its services hold no pipe
        # Rust wheels import ProcessPrng, which Wine 8 lacks.
        system = self.drive / "windows/system32"
        if not (dll := system / "bcryptprimitives.dll").exists():
            forward = f"LIBRARY {dll.name}\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"
            (system / "prng.def").write_text(forward, "ascii")
            self._do("as", "-o", "empty.o", cwd=system)
            self._do("objcopy", "-O", "pe-x86-64", "empty.o", cwd=system)
            link = "ld", "-m", "i386pep", "--shared", "-e", "0", "-o", dll, "prng.def", "empty.o"
            self._do(*link, cwd=system)

    def end(self):
        """Every process of this prefix, and no other."""
        with contextlib.suppress(subprocess.CalledProcessError):
            self._do("wineserver", "--kill")

    def hold_the_desktop(self, python):
        """COM needs it, and Wine would close it and start it again between processes."""
        code = "import ctypes; ctypes.windll.user32.GetDesktopWindow(); print(flush=True); input()"
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        self._holder = subprocess.Popen(
            ["wine", python, "-c", code], env=self._environment, **pipes
        )
        assert self._holder.stdout.readline()

    def run(self, *command, cwd=None, status=0, **variables):
        """What it prints. Windows Python needs pipes, and Wine's services may keep them open."""
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        environment, lines = self._environment | variables, []
        process = subprocess.Popen(["wine", *command], cwd=cwd, env=environment, **pipes)
        process.stdin.write(b"\r\n")  # the key that a script pauses for
        process.stdin.close()
        reader = threading.Thread(target=lambda: lines.extend(process.stdout), daemon=True)
        reader.start()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(60 * _MINUTES)
        reader.join(2)
        output = b"".join(lines).decode(errors="replace")
        assert process.returncode == status, output
        return output


@contextlib.contextmanager
def prefix(folder, offline=False):
    wine = Wine(folder)
    try:
        wine.boot(offline)
        yield wine
    finally:
        wine.end()
