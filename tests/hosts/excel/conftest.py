import pytest

from xlcredit.hosts.excel.addin import Runtime
from xlcredit.hosts.excel.setup import install


@pytest.fixture(scope="session")
def runtime():
    home = "C:\\Users\\Zo\xeb O'Neil & \u738b \U0001f600\\env"
    return Runtime((f"{home}\\Scripts\\pythonw.exe", "-I", "-B"), "0.37.8", home)


@pytest.fixture(scope="session")
def addin(runtime, tmp_path_factory):
    return install(tmp_path_factory.mktemp("XLSTART"), runtime)
