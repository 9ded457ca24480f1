"""The manual tells the truth: its commands run, its replies match, and its links lead somewhere."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.stories import ok

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NEED_A_CARD = re.compile(r"sirenctl (status|stop|log|console|codes|settings pu)")
# Flashing needs a stock image or a Pico, and has its own tests.
ELSEWHERE = re.compile(r"sirenctl (build|flash|install|setup|virtual)")


def text(page):
    return page.read_text(encoding="utf-8")


def blocks(page, kind):
    found = re.findall(rf"^ *```{kind}\n(.*?)^ *```", text(page), re.DOTALL | re.MULTILINE)
    return [line.strip() for block in found for line in block.splitlines()]


def pages_with(kind):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, kind)], ids=lambda p: p.name
    )


@pytest.fixture(scope="module")
def port():
    command = [sys.executable, "-m", "sirenctl", "virtual", "--socket"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as virtual:
        yield virtual.stdout.readline().strip()
        virtual.kill()


@pages_with("sh")
def test_the_commands_run(page, sirenctl, tmp_path, monkeypatch, request):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for line in blocks(page, "sh"):
        if line.startswith("make "):
            assert f"\n{line.split()[1]}:" in text(ROOT / "Makefile")
        elif line.startswith("sirenctl ") and not ELSEWHERE.match(line):
            card = ["--port", request.getfixturevalue("port")] if NEED_A_CARD.match(line) else []
            result = sirenctl(*shlex.split(line, comments=True)[1:], *card)
            assert result.status == 0, (line, result.err)


@pages_with("card")
def test_the_card_answers_as_shown(page, card):
    for exchange in "\n".join(blocks(page, "card")).split("> ")[1:]:
        typed, *reply = exchange.strip().split("\n")
        assert card.command(typed) == reply


def test_the_owners_own_test_passes(tmp_path):
    (source,) = re.findall(r"```python\n(.*?)```", text(ROOT / "docs" / "python.md"), re.DOTALL)
    (tmp_path / "test_ours.py").write_text(source)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    done = subprocess.run([sys.executable, "-m", "pytest"], cwd=tmp_path, capture_output=True)
    assert (done.returncode, b"2 passed" in done.stdout) == (0, True)


def test_the_architecture_page_lists_every_room():
    page = text(ROOT / "docs" / "architecture.md")
    for room in (ROOT / "firmware" / "sirencard").glob("[a-z]*/"):
        assert f"`{room.name}/`" in page or not any(room.glob("*.py"))


@pages_with("toml")
def test_the_settings_shown_are_valid(page, sirenctl, tmp_path):
    (tmp_path / "a.toml").write_text("\n".join(blocks(page, "toml")))
    assert sirenctl("settings", "check", tmp_path / "a.toml").status == 0


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.toml")), ids=lambda path: path.name)
def test_the_examples_are_valid(path, sirenctl):
    assert sirenctl("settings", "check", path).status == 0


def test_the_settings_page_is_made_from_the_table():
    made = runpy.run_path(str(ROOT / "docs" / "make_settings.py"))["page"]()
    assert made == text(ROOT / "docs" / "settings.md"), "run make docs"


def test_the_console_page_lists_every_command(card):
    for line in ok(card, "help").split("\n"):
        assert re.search(rf"`{line.split()[0]}[ `]", text(ROOT / "docs" / "console.md"))


def test_troubleshooting_quotes_real_messages():
    source = " ".join(text(path) for path in (ROOT / "firmware").rglob("*.py"))
    tables = text(ROOT / "docs" / "troubleshooting.md").partition("## Why a page was ignored")[2]
    quoted = re.findall(r"`([^`]+)`", " ".join(re.findall(r"^\|([^|]*)\|", tables, re.MULTILINE)))
    assert len(quoted) > 30
    assert [message for message in quoted if message not in source] == []


@pytest.mark.parametrize(
    "page",
    [*PAGES, *sorted((ROOT / "pcb").rglob("*.md"))],
    ids=lambda path: path.relative_to(ROOT).as_posix(),
)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
