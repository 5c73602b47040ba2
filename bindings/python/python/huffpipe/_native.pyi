from collections.abc import Iterable
from typing import Literal, TypeAlias, final

from typing_extensions import Buffer, Self

__all__ = [
    "Dictionary",
    "MessageDecoder",
    "MessageEncoder",
    "PacketReceiver",
    "PacketSender",
    "StreamDecoder",
    "StreamEncoder",
    "compress",
    "decompress",
    "is_ack",
]

_Check: TypeAlias = Literal["block", "short", "end"]
_PacketCheck: TypeAlias = Literal["block", "short"]
_Dictionaries: TypeAlias = Dictionary | Iterable[Dictionary] | None

def compress(
    data: Buffer,
    /,
    level: int | None = None,
    *,
    check: _Check = "block",
    window: int | None = None,
    dictionary: Dictionary | None = None,
) -> bytes: ...
def decompress(
    data: Buffer,
    /,
    *,
    dictionary: _Dictionaries = None,
    max_output: int | None = None,
    max_window: int | None = None,
) -> bytes: ...
def is_ack(data: Buffer, /) -> bool: ...

@final
class Dictionary:
    def __new__(cls, data: Buffer, /) -> Self: ...
    @staticmethod
    def train(
        samples: Iterable[Buffer],
        /,
        *,
        messages: bool = True,
        level: int | None = None,
        window: int | None = None,
    ) -> Dictionary: ...
    @property
    def id(self) -> int: ...
    def __bytes__(self) -> bytes: ...

@final
class MessageEncoder:
    def __new__(
        cls,
        *,
        level: int | None = None,
        check: _Check = "block",
        window: int | None = None,
        dictionary: Dictionary | None = None,
    ) -> Self: ...
    def encode(self, message: Buffer, /) -> bytes: ...
    def restart(self) -> None: ...

@final
class MessageDecoder:
    def __new__(
        cls,
        *,
        dictionary: _Dictionaries = None,
        max_output: int | None = None,
        max_window: int | None = None,
        max_message: int | None = None,
    ) -> Self: ...
    def decode(self, data: Buffer, /) -> bytes: ...

@final
class PacketSender:
    def __new__(
        cls, *, check: _PacketCheck = "block", dictionary: Dictionary | None = None
    ) -> Self: ...
    def encode(self, message: Buffer, /) -> bytes: ...
    def take_ack(self, ack: Buffer, /) -> None: ...

@final
class PacketReceiver:
    def __new__(
        cls, *, check: _PacketCheck = "block", dictionary: Dictionary | None = None
    ) -> Self: ...
    def decode(self, packet: Buffer, /) -> bytes: ...
    def ack(self) -> bytes | None: ...

@final
class StreamEncoder:
    def __new__(
        cls, level: int | None, check: _Check, window: int | None, dictionary: _Dictionaries
    ) -> Self: ...
    def write(self, data: Buffer) -> bytes: ...
    def flush(self) -> bytes: ...
    def finish(self) -> bytes: ...

@final
class StreamDecoder:
    def __new__(
        cls, dictionary: _Dictionaries, max_output: int | None, max_window: int | None
    ) -> Self: ...
    def write(self, data: Buffer) -> None: ...
    def finish(self) -> None: ...
    def read(self, size: int) -> bytes: ...
