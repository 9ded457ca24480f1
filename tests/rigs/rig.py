"""What a test can do to a card on either rig. Times are seconds from its first power."""

from littlefs import LittleFS, UserContext

from sirencard.hardware import pins

RELAYS = {1: pins.RELAY1, 2: pins.RELAY2}
SERVICE_FEEDS = 7


def read_files(drive):
    """Every file of a littlefs image, by path."""
    context = UserContext(buffer=bytearray(drive))
    fs = LittleFS(context, mount=False, block_size=4096, block_count=352, prog_size=256)
    fs.mount()
    files = {}
    for folder, _, names in fs.walk("/"):
        for name in names:
            with fs.open(f"{folder}/{name}", "rb") as file:
                files[f"{folder}/{name}".lstrip("/")] = file.read()
    return files


class Rig:
    """Each rig adds these.

    now, run(seconds), at(time, action)   time passes only in `run`
    set_line(line, active), play(sound)   the inputs; sound is 8 kHz, and begins at once
    send(data)                            over USB
    power_off(), power_on(), hang()       `hang` holds the main loop, but not the interrupts
    passes, files()                       the count of watchdog feeds; the drive's content
    """

    def __init__(self):
        self.edges = []  # (time, relay, on)
        self.resets = []  # (time, "watchdog" or "software")
        self.received = bytearray()  # over USB
        self._relays = dict.fromkeys(RELAYS, False)

    def relay(self, number=1):
        return self._relays[number]

    def note_relay(self, time, number, on):
        if on != self._relays[number]:
            self._relays[number] = on
            self.edges.append((time, number, on))

    def hold(self, line, start, seconds):
        self.at(start, lambda: self.set_line(line, True))
        self.at(start + seconds, lambda: self.set_line(line, False))

    def run_until(self, condition, within, step=0.005):
        deadline = self.now + within
        while not condition():
            assert self.now < deadline, (
                f"not within {within} s; USB: {self.received[-800:]};"
                f" crash: {self.files().get('log.crash')}"
            )
            self.run(step)

    def in_service(self):
        """Whether the main loop runs: out of service the watchdog is fed only once a second."""
        before = self.passes
        self.run(0.2)
        return self.passes - before >= SERVICE_FEEDS

    def await_service(self, within=3):
        self.run_until(self.in_service, within)

    def take(self):
        data = bytes(self.received)
        self.received.clear()
        return data

    def ask(self, line, within=10):
        """Types a line at the console. Returns the lines of the reply, without the echo."""

        def answered():
            last = self.received.split(b"\r\n")[-2:]
            return len(last) == 2 and (last[0] == b"ok" or last[0].startswith(b"error:"))

        self.take()
        self.send(line.encode() + b"\r")
        self.run_until(answered, within, step=0.02)
        return self.take().decode().splitlines()[1:]

    def configure(self, settings):
        """Gives the card its factory settings with these changes, through the console."""
        changes = [f"stage {key} {value}" for key, value in settings.items()]
        for line in ("begin factory", *changes, "commit"):
            reply = self.ask(line)
            assert reply[-1] == "ok", (line, reply)

    def status(self):
        return dict(line.split(": ", 1) for line in self.ask("status")[:-1])

    def free_heap(self):
        return int(self.status()["free heap"].split()[0])

    def press(self, line):
        self.hold(line, self.now, 0.1)
        self.run(0.2)

    def page(self, first="filter1", second="filter2"):
        """Sends a page on the filter lines. Returns when the rules say that it should act."""
        start = self.now
        self.hold(first, start, 0.8)
        self.hold(second, start + 0.8, 1.7)
        return start + 0.8 + 1.5
