"""The MicroPython that the firmware is tested on: fetched once, checked, and kept."""

import hashlib
import http.client
import time
import urllib.error
import urllib.request
from pathlib import Path

import platformdirs
from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn

from sirenctl.errors import BadInput, Failure, note
from sirenctl.saving import save_whole
from sirenctl.stock import LARGEST_UF2_BYTES, Stock, read_stock

NAME = "RPI_PICO-20250415-v1.25.0.uf2"
SHA256 = "e0c40eacf1afc550a6add74888c48bb981b28788a6d75a62a0e2444e997b9864"
ADDRESS = "https://micropython.org/resources/firmware/" + NAME
_SILENCE_S = 20
_LONGEST_S = 600
_CHUNK_BYTES = 16_384


def kept_path() -> Path:
    """Not among caches, which a system may clear just before a trip to the pole."""
    return platformdirs.user_data_path("sirencard", appauthor=False) / NAME


def kept() -> Path | None:
    try:
        with kept_path().open("rb") as file:
            sound = _is_tested(file.read(LARGEST_UF2_BYTES))
    except OSError:
        return None
    if not sound:
        note(f"the kept copy of MicroPython is damaged: {kept_path()}")
    return kept_path() if sound else None


def keep(data: bytes) -> Path:
    save_whole(kept_path(), data)
    return kept_path()


def own_file(path: Path) -> Stock:
    """An owner's copy, which may be of another release."""
    stock = read_stock(path)
    if _is_tested(data := path.read_bytes()):
        try:
            keep(data)
        except OSError as error:
            note(f"no copy could be kept for next time ({error.strerror})")
    elif path.name.lower().startswith(Path(NAME).stem.lower()):
        raise BadInput(f"{path} is damaged: its SHA-256 is not that release's. Download it again")
    else:
        note(f"{path} is not the file that sirencard is tested on, so its hash is not checked")
    return stock


def fetch(address: str) -> bytes:
    if not address.lower().startswith(("https://", "http://")):
        raise BadInput("--download takes an address that begins with https:// or http://")
    try:
        data = _receive(address)
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise _failed(address, _cause(error)) from error
    if data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        raise _failed(address, "a web page came instead; this network may want you to sign in")
    if not _is_tested(data):
        raise _failed(address, "its SHA-256 is wrong, so it is damaged or is another file")
    return data


def _is_tested(data: bytes) -> bool:
    return hashlib.sha256(data).hexdigest() == SHA256


def _receive(address: str) -> bytes:
    console = Console(stderr=True)
    columns = (TextColumn("downloading"), BarColumn(), DownloadColumn())
    give_up = time.monotonic() + _LONGEST_S
    data = bytearray()
    with (
        urllib.request.urlopen(address, timeout=_SILENCE_S) as reply,
        Progress(*columns, console=console, disable=not console.is_terminal) as progress,
    ):
        promised: int | None = reply.length
        task = progress.add_task("", total=promised)
        while chunk := reply.read1(_CHUNK_BYTES):
            data += chunk
            progress.advance(task, len(chunk))
            if max(len(data), promised or 0) > LARGEST_UF2_BYTES:
                raise _failed(address, "the file is too large for a Pico")
            if time.monotonic() > give_up:
                raise TimeoutError
    if len(data) < (promised or 0):
        raise http.client.IncompleteRead(bytes(data))
    return bytes(data)


def _cause(error: Exception) -> str:
    if isinstance(error, urllib.error.HTTPError):
        error.close()
        return f"the server answered {error.code}"
    if isinstance(error, urllib.error.URLError):
        return f"there is no connection ({error.reason})"
    if isinstance(error, http.client.IncompleteRead | ConnectionError):
        return "the download was cut short"
    if isinstance(error, TimeoutError):
        return "the download stalled"
    return "that address gives no file"


def _failed(address: str, cause: str) -> Failure:
    return Failure(
        f"cannot get {address}: {cause}. The Pico was not touched. Try again, or fetch the file"
        f" with a browser and name it: sirenctl flash {NAME}"
    )
