"""What a solver printed, within a size limit."""

LOG_BYTES = 1 << 16  # half from the start and half from the end, where the traceback is


class Log:
    def __init__(self) -> None:
        self._head, self._tail, self._left_out = bytearray(), bytearray(), 0

    def add(self, data: bytes) -> None:
        room = LOG_BYTES // 2 - len(self._head)
        self._head += data[:room]
        self._tail += data[room:]
        excess = max(0, len(self._tail) - LOG_BYTES // 2)
        self._left_out += excess
        del self._tail[:excess]

    def text(self) -> str:
        gap = f"\n[{self._left_out:,} bytes are left out]\n".encode() * bool(self._left_out)
        return (self._head + gap + self._tail).decode(errors="replace")
