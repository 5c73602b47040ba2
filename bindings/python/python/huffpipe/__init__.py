"""Streaming Huffman compression for files and live links.

`compress`, `decompress` and `open` work as those of `gzip`. `MessageEncoder` and `MessageDecoder`
are for transports that keep order and boundaries, such as WebSocket. `PacketSender` and
`PacketReceiver` are for those that lose messages, such as UDP.
"""

from ._error import Error
from ._file import open
from ._native import (
    Dictionary,
    MessageDecoder,
    MessageEncoder,
    PacketReceiver,
    PacketSender,
    compress,
    decompress,
    is_ack,
)

__all__ = [
    "Dictionary",
    "Error",
    "MessageDecoder",
    "MessageEncoder",
    "PacketReceiver",
    "PacketSender",
    "compress",
    "decompress",
    "is_ack",
    "open",
]
