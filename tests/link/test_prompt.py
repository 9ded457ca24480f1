"""The simulated MicroPython prompt, and what a script there can and cannot reach."""

import pytest


@pytest.fixture
def run(plug_in, cable):
    """Sends a script to the raw REPL, and returns all that comes back."""
    card = plug_in()
    cable.leave_at_prompt(then=b"")

    def run(script, seconds=1):
        cable.received.clear()
        card.send(script.encode() + b"\x04")
        card.run(seconds)
        return cable.received.decode()

    return run


def test_output_and_errors_are_framed_as_mpremote_expects(run):
    assert run("print(6 * 7)") == "OK42\r\n\x04\x04>"
    assert run("open('none')") == (
        'OK\x04Traceback (most recent call last):\r\n  File "<stdin>", line 1, in <module>\r\n'
        "OSError: [Errno 2] ENOENT\r\n\x04>"
    )


def test_a_file_left_open_is_saved_by_the_soft_reset_and_can_be_imported(run):
    run("open('m.py', 'w').write('class A:\\n def f(self): return str(5).zfill(2)')")
    assert "soft reboot" in run("")
    assert run("import m; print('{:>3}'.format(m.A().f()))").startswith("OK 05")


def test_an_endless_script_yields_to_ctrl_c(run):
    assert run("while True: pass") == "OK"
    assert "KeyboardInterrupt" in run("\x03pass")


def test_the_card_returns_to_service_from_a_script_that_catches_everything(run, cable):
    run("import time\nwhile 1:\n try: time.sleep(9)\n except: pass", seconds=250)
    assert cable.card.command("status")[0] == "state: idle"


def test_a_script_writes_to_the_card_and_not_to_the_computer(run, tmp_path):
    assert "ENOENT" in run(f"open({(tmp_path / 'x').as_posix()!r}, 'w')")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "script",
    [
        "import subprocess",
        "import io",
        "import os; os.system",
        "import os.path",
        "from json import codecs",
        "from sirencard import supervisor",
        "eval('1')",
        "__import__('os')",
        "().__class__",
        "getattr(open, '__self__')",
        "(x for x in ()).gi_frame",
        "'{0.__self__}'.format(open)",
        "str.format('{0.__self__}', open)",
    ],
)
def test_the_computers_own_python_is_out_of_reach(run, script):
    assert "Error: " in run(script)


def test_losing_the_built_in_names_does_not_bring_the_computers(run):
    run("try: 1 / 0\nexcept Exception as __builtins__: pass")
    assert "ImportError" in run("import subprocess")
