"""Messages over a socket. Unlike multiprocessing's Pipe, one read takes all that have come."""

from __future__ import annotations

import socket
from struct import Struct

_LENGTH = Struct("<Q")
_READ_BYTES = 1 << 16


class Channel:
    def __init__(self, end: socket.socket) -> None:
        end.setblocking(True)  # Whatever default timeout the program has set.
        self.socket = end
        self._unread = bytearray()

    def send(self, message: bytes) -> None:
        self.socket.sendall(_LENGTH.pack(len(message)) + message)

    def receive(self) -> list[bytearray]:
        """The messages that one read completes. Raises EOFError if the other end is closed."""
        if not (data := self.socket.recv(_READ_BYTES)):
            raise EOFError
        self._unread += data
        messages = []
        while len(self._unread) >= _LENGTH.size:
            end = _LENGTH.size + _LENGTH.unpack_from(self._unread)[0]
            if len(self._unread) < end:
                break
            messages.append(self._unread[_LENGTH.size : end])
            del self._unread[:end]
        return messages

    def receive_one(self) -> bytearray:
        """Waits for a message from an end that sends no other until this one is answered."""
        while not (messages := self.receive()):
            pass
        return messages[0]
