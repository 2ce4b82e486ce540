import dataclasses
import sys

import pytest
from support.books import run

from xlcredit.hosts.errors import HostError
from xlcredit.hosts.excel import doctor, policies, setup
from xlcredit.hosts.excel import runtime as runtimes


def problems(findings):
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
    (path := tmp_path / "xlcredit.xlam").write_text("mine", "utf-8")
    result = run(command, "--folder", tmp_path)
    assert (result.exit_code, path.read_text("utf-8")) == (1, "mine")


@pytest.mark.parametrize("command", ["install", "uninstall", "doctor"])
def test_an_addin_that_cannot_be_read_is_not_called_foreign(addin, command, monkeypatch):
    def locked(path):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(setup, "ExcelFile", locked)
    result = run(command, "--folder", addin.parent)
    assert result.exit_code == 1 and "Close Excel, which keeps the add-in open" in result.output


def test_doctor_names_each_cause(addin, runtime, tmp_path):
    def found(folder=addin.parent, **changes):
        return problems(doctor.examine(folder, dataclasses.replace(runtime, **changes)))

    assert "xlcredit.xlam is missing" in found(tmp_path, dll_folder="moved")
    assert "another Python" in (old := found(xlwings_version="0.1")) and "64-0.1.dll is not" in old
    for bits in 32, 64:
        (tmp_path / runtime.dll(bits).name).touch()
    assert "does not start" in found(dll_folder=str(tmp_path), interpreter=("moved",))


CHILDREN, WIN32 = policies.DEFENDER_RULES


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({}, []),
        ({"RequireAddinSig": 1}, ["only signed add-ins"]),
        ({CHILDREN: "1"}, ["child processes"]),
        ({CHILDREN: 2, WIN32: 6}, ["Win32 API calls"]),
        ({"ASRRules": f"{CHILDREN.upper()}=1|{WIN32}=1"}, ["child processes", "Win32 API calls"]),
        ({"ASRRules": f"{CHILDREN}=0|{WIN32}=2|{WIN32[:-1]}0=1"}, []),
    ],
)
def test_doctor_names_the_policies_that_block_the_addin(settings, named):
    findings = policies.examine(lambda key, name: settings.get(name))
    faults = [text for ok, text in findings if not ok]
    assert all(words in text for words, text in zip(named, faults, strict=True))
    assert "Defender" in findings[-1].text


def test_a_path_that_the_dll_would_change_is_refused_at_install(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "a $(b)" / "python"))
    with pytest.raises(HostError, match="only the letters A to Z"):
        runtimes.this_runtime()
