import dataclasses
import sys

import pytest
from support.books import run

from xlcredit.hosts.errors import HostError
from xlcredit.hosts.excel import setup


def problems(folder, runtime, **settings):
    findings = setup.examine(folder, runtime, lambda key, name: settings.get(name))
    return " ".join(text for ok, text in findings if not ok)


def test_the_addin_goes_to_excels_startup_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("APPDATA", str(tmp_path))
    monkeypatch.setattr(sys, "platform", "win32")
    assert setup.startup_folder() == tmp_path / "Microsoft" / "Excel" / "XLSTART"
    monkeypatch.setattr(sys, "platform", "darwin")
    with pytest.raises(HostError, match="only in Excel for Windows"):
        setup.startup_folder()


def test_installing_twice_and_uninstalling_leave_nothing_stray(tmp_path):
    for _ in range(2):
        assert run("install", "--folder", tmp_path).exit_code == 0
    assert [path.name for path in tmp_path.iterdir()] == ["xlcredit.xlam"]
    assert "is up to date" in run("doctor", "--folder", tmp_path).output
    assert "Removed the Excel add-in" in run("uninstall", "--folder", tmp_path).output
    assert "Nothing was installed" in run("uninstall", "--folder", tmp_path).output
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", ["install", "uninstall"])
def test_someone_elses_file_of_that_name_is_kept(tmp_path, command):
    (path := tmp_path / "xlcredit.xlam").write_text("mine")
    result = run(command, "--folder", tmp_path)
    assert (result.exit_code, path.read_text()) == (1, "mine")


def test_doctor_names_each_cause(addin, runtime, tmp_path):
    assert "xlcredit.xlam is missing" in problems(tmp_path, runtime)
    found = problems(addin.parent, runtime)
    assert "does not start" in found and "xlwings64-0.37.8.dll is not in" in found
    assert "another Python" not in found and "Trust Center" not in found
    assert "another Python" in problems(
        addin.parent, dataclasses.replace(runtime, xlwings_version="0.37.9")
    )
    assert "only signed add-ins" in problems(addin.parent, runtime, RequireAddinSig=1)
