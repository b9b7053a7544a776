"""What the process of a user's function tells the job: notes as JSON, and solutions as bytes."""

import json
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from coco.solution import Solution

HEADER = struct.Struct("<dqq")  # the solver's clock, and the counts of cities and of items
NOTE = -1  # marks a note, in place of the count of cities; the other count is then its size


def send_note(channel: BinaryIO, seconds: float, **note: Any) -> None:
    text = json.dumps(note).encode()
    channel.write(HEADER.pack(seconds, NOTE, len(text)) + text)
    channel.flush()


def send_solution(channel: BinaryIO, seconds: float, tour: Any, plan: Any) -> None:
    """Sends a tour as an array of integers, and a plan as an array of Booleans."""
    header, cities = HEADER.pack(seconds, len(tour), len(plan)), np.ascontiguousarray(tour, "<i8")
    channel.write(b"".join([header, cities.data, np.packbits(plan).data]))
    channel.flush()


class Inbox:
    def __init__(self) -> None:
        self._bytes = bytearray()

    def take(self, data: bytes) -> Iterator[tuple[float, Solution | dict[str, Any]]]:
        """Yields the messages that these bytes complete."""
        self._bytes += data
        while len(self._bytes) >= HEADER.size:
            seconds, cities, items = HEADER.unpack_from(self._bytes)
            end = HEADER.size + (items if cities == NOTE else 8 * cities + (items + 7) // 8)
            if len(self._bytes) < end:
                return
            body = bytes(self._bytes[HEADER.size : end])
            del self._bytes[:end]
            if cities == NOTE:
                yield seconds, json.loads(body)
            else:
                plan = np.unpackbits(np.frombuffer(body, np.uint8, offset=8 * cities), count=items)
                yield seconds, Solution(np.frombuffer(body, "<i8", cities), plan.view(bool))
