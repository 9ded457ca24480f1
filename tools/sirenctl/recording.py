"""Recordings in any format that FFmpeg reads, streamed as the card would sample them."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import av
import numpy as np
from av.container import InputContainer
from numpy.typing import NDArray
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from sirencard.audio import RATE_HZ
from sirenctl.errors import BadInput, note
from sirenctl.wav_header import WavHeader, read_header

Sound = NDArray[np.float32]

LONGEST_HOURS = 48
_CHUNK = 2 * RATE_HZ
# Naming the formats keeps FFmpeg from following a playlist to other files or to the network.
_FORMATS = "wav,w64,mp3,mov,ogg,flac,aac,aiff,au,asf,matroska,caf,amr,wv"
_EXACT_LENGTHS = ("flac", "aiff")  # the others' may be estimates
# By a WAV's encoding and the bytes in a sample. FFmpeg would read these with their bytes swapped.
_BIG_ENDIAN = {
    (1, 1): "pcm_u8", (1, 2): "pcm_s16be", (1, 3): "pcm_s24be", (1, 4): "pcm_s32be",
    (3, 4): "pcm_f32be", (3, 8): "pcm_f64be", (6, 1): "pcm_alaw", (7, 1): "pcm_mulaw",
}  # fmt: skip
# Before version 19, PyAV must be told to put up with a title that is not UTF-8.
_ANY_TAGS: dict[str, Any] = (
    {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """On a terminal only. What is printed meanwhile goes above it."""
    with Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
        console=Console(stderr=True, soft_wrap=True, highlight=False),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        disable=not sys.stderr.isatty(),
    ) as progress:
        yield progress


def _big_endian_frames(file: BinaryIO, wav: WavHeader, path: Path) -> Iterator[av.AudioFrame]:
    name = _BIG_ENDIAN.get((wav.encoding, wav.frame_bytes // max(wav.channels, 1)))
    if not name or not 1 <= wav.channels <= 8 or not 1000 <= wav.rate <= 768_000:
        raise BadInput(f"{path}: this big-endian WAV cannot be read; save it as an ordinary WAV")
    _check_length(wav.sound_bytes / wav.frame_bytes / wav.rate, path)
    codec: Any = av.CodecContext.create(name, "r")
    codec.sample_rate, codec.layout = wav.rate, f"{wav.channels}c"
    file.seek(wav.sound_start)
    whole, block = wav.sound_bytes - wav.sound_bytes % wav.frame_bytes, _CHUNK * wav.frame_bytes
    for done in range(0, whole, block):
        yield from codec.decode(av.Packet(file.read(min(block, whole - done))))


def _check_length(seconds: float, path: Path) -> None:
    if seconds > LONGEST_HOURS * 3600:
        raise BadInput(f"{path}: a recording may last {LONGEST_HOURS} hours at most")


def _resampled(frames: Iterator[av.AudioFrame]) -> Iterator[Sound]:
    """Blocks of channels by samples. Joined files may change their format midway."""
    resampler, shape = None, None
    for frame in frames:
        if shape != (now := (frame.format.name, frame.layout.name, frame.sample_rate)):
            if resampler:
                yield from map(_channels, resampler.resample(None))
            resampler, shape = av.AudioResampler("flt", rate=RATE_HZ, frame_size=_CHUNK), now
        assert resampler
        frame.pts = None
        yield from map(_channels, resampler.resample(frame))
    if resampler:
        yield from map(_channels, resampler.resample(None))


def _channels(frame: av.AudioFrame) -> Sound:
    samples = np.asarray(frame.to_ndarray(), np.float32).reshape(frame.samples, -1).T
    return np.clip(np.nan_to_num(samples), -4, 4)


def _mono(channels: Sound) -> Sound:
    """The mean, unless that loses the sound, as when a channel is silent or out of phase."""
    mean: Sound = channels.mean(axis=0)
    loudest: Sound = channels[channels.var(axis=1).argmax()]
    return mean if mean.var() >= 0.5 * loudest.var() else loudest


class Recording:
    """`cut_short` says, once the last chunk has been taken, that the file's end is missing."""

    def __init__(self, path: Path) -> None:
        self.cut_short = False
        self._path = path
        self._seconds = self._promised = 0.0

    def chunks(self) -> Iterator[Sound]:
        """Mono, at 8 kHz, in constant memory."""
        path = self._path
        try:
            file = path.open("rb")
        except OSError as error:
            raise BadInput(f"{path}: {error.strerror}") from None
        with file, progress_bar() as progress:
            task = progress.add_task(path.name, total=path.stat().st_size)
            try:
                for channels in _resampled(self._timed(self._frames(file))):
                    if file.seekable():
                        progress.update(task, completed=file.tell())
                    yield _mono(channels)
            except (av.FFmpegError, OSError, ValueError):
                raise BadInput(f"{path}: {self._why_unreadable(file)}") from None
        if not self._seconds:
            raise BadInput(f"{path}: the recording is empty")
        self.cut_short |= self._seconds < self._promised - 0.1
        if self.cut_short:
            self._warn(f"warning: the file was cut short after {self._seconds:.1f} s")

    def _warn(self, text: str) -> None:
        note(f"{self._path}: {text}")

    def _why_unreadable(self, file: BinaryIO) -> str:
        if self._seconds:
            return f"damaged after {self._seconds:.1f} s"
        if file.seekable() and file.seek(4) and file.read(4) == b"ftyp":
            return "this M4A or MP4 cannot be read: it is damaged, or was cut short"
        return "this is not a recording that can be read (WAV, MP3, M4A, Ogg or FLAC)"

    def _timed(self, frames: Iterator[av.AudioFrame]) -> Iterator[av.AudioFrame]:
        for frame in frames:
            self._seconds += frame.samples / max(frame.sample_rate, 1)
            yield frame

    def _frames(self, file: BinaryIO) -> Iterator[av.AudioFrame]:
        wav = read_header(file) if file.seekable() else None
        options = {"format_whitelist": _FORMATS}
        if wav:
            self.cut_short = wav.cut_short
            if wav.understated:
                self._warn("warning: there is more sound than its header says; reading all of it")
            if wav.big_endian:
                yield from _big_endian_frames(file, wav, self._path)
                return
            options["ignore_length"] = str(int(wav.understated))
            options["skip_initial_bytes"] = str(wav.start)
        if file.seekable():
            file.seek(0)
        format = "wav" if wav else None  # after a tag it would be taken for MP3
        with av.open(file, "r", format, options=options, **_ANY_TAGS) as container:
            if not container.streams.audio:
                raise BadInput(f"{self._path}: there is no sound in this file")
            seconds = (container.duration or 0) / av.time_base
            _check_length(seconds, self._path)
            self._promised = seconds if container.format.name in _EXACT_LENGTHS else 0
            yield from self._decoded(container, seconds)

    def _decoded(self, container: InputContainer, seconds: float) -> Iterator[av.AudioFrame]:
        stream = container.streams.audio[0]
        damaged = 0
        try:
            for packet in container.demux(stream):
                try:
                    yield from packet.decode() if packet.size else ()  # none means "that was all"
                except av.InvalidDataError:
                    damaged += 1
        except av.InvalidDataError:  # as from an empty last packet of Opus, which loses nothing
            if abs(self._seconds - seconds) > 0.1:
                raise
        with suppress(av.InvalidDataError):
            yield from stream.decode(None)
        if damaged > 1:  # one is usual at the end of a file that was cut
            self._warn(f"skipped {damaged} damaged pieces")


def read_recording(path: Path) -> Iterator[Sound]:
    """Mono chunks at 8 kHz, in constant memory."""
    return Recording(path).chunks()
