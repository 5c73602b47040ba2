"""`open`, and the file objects behind it."""

from __future__ import annotations

import builtins
import errno
import io
import os
import sys
import threading
from collections.abc import Callable, Iterable
from typing import IO, TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, overload

from ._native import StreamDecoder, StreamEncoder

if TYPE_CHECKING:
    from typing_extensions import Buffer, Unpack

    from ._native import _Check, _Dictionaries

    _File: TypeAlias = str | bytes | os.PathLike[Any] | IO[bytes] | io.IOBase

    class _Settings(TypedDict, total=False):
        check: _Check
        window: int | None
        dictionary: _Dictionaries
        max_output: int | None
        max_window: int | None


_CHUNK = 128 * 1024


@overload
def open(
    filename: _File,
    mode: Literal["r", "rb"] = "rb",
    level: None = None,
    **settings: Unpack[_Settings],
) -> io.BufferedReader: ...
@overload
def open(
    filename: _File,
    mode: Literal["w", "wb", "a", "ab", "x", "xb"],
    level: int | None = None,
    **settings: Unpack[_Settings],
) -> io.BufferedWriter: ...
@overload
def open(
    filename: _File,
    mode: Literal["rt", "wt", "at", "xt"],
    level: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **settings: Unpack[_Settings],
) -> io.TextIOWrapper: ...
@overload
def open(
    filename: _File,
    mode: str,
    level: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **settings: Unpack[_Settings],
) -> IO[Any]: ...
def open(
    filename: Any,
    mode: str = "rb",
    level: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    check: _Check = "block",
    window: int | None = None,
    dictionary: _Dictionaries = None,
    max_output: int | None = None,
    max_window: int | None = None,
) -> IO[Any]:
    """Open a compressed file in binary or text mode, as `gzip.open` does.

    `filename` is a path, or a binary file object, which is then left open. `mode` is "r", "w", "x"
    or "a", with "t" added for text. Writing takes the options of `compress`, and reading those of
    `decompress`.
    """
    access, kind = mode[:1], mode[1:]
    if access not in ("r", "w", "x", "a") or kind not in ("", "b", "t"):
        raise ValueError(f"invalid mode: {mode!r}")
    if kind != "t" and (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline need a text mode, such as 'rt'")

    # The settings are checked before the file is opened, since that may empty it.
    binary: IO[bytes]
    if kind == "t":
        encoding = io.text_encoding(encoding)
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    if access == "r":
        if isinstance(dictionary, Iterable):
            dictionary = list(dictionary)
        reader = _Reader(filename, lambda: StreamDecoder(dictionary, max_output, max_window))
        binary = io.BufferedReader(reader, _CHUNK)
    else:
        encoder = StreamEncoder(level, check, window, dictionary)
        binary = _BufferedWriter(_Writer(filename, access, encoder), _CHUNK)
    return io.TextIOWrapper(binary, encoding, errors, newline) if kind == "t" else binary


class _Stream(io.RawIOBase):
    """The content of a compressed file, without a buffer."""

    _owns_file = False

    def __init__(self, file: Any, access: str) -> None:
        if isinstance(file, str | bytes | os.PathLike):
            file = builtins.open(file, access + "b")
            self._owns_file = True
        elif not hasattr(file, "read" if access == "r" else "write"):
            raise TypeError(f"filename must be a path or a file object, not {type(file).__name__}")
        self._file: Any = file
        self._position = 0
        self.mode = access + "b"

    @property
    def name(self) -> Any:
        return self._file.name

    def fileno(self) -> int:
        return int(self._file.fileno())

    def tell(self) -> int:
        return self._position

    def close(self) -> None:
        super().close()
        if self._owns_file:
            self._file.close()


class _Reader(_Stream):
    def __init__(self, file: Any, new_decoder: Callable[[], StreamDecoder]) -> None:
        self._new_decoder = new_decoder
        self._begin()
        super().__init__(file, "r")
        # `read1` does not wait for a whole chunk, so a live stream is read as it comes.
        self._read_file = getattr(self._file, "read1", self._file.read)
        self._start = self._file.tell() if self.seekable() else 0

    def _begin(self) -> None:
        self._decoder = self._new_decoder()
        self._has_file_ended = False
        self._position = 0

    def _read(self, size: int) -> bytes:
        while not (content := self._decoder.read(size)) and size and not self._has_file_ended:
            data = self._read_file(_CHUNK)
            if data is None:
                raise BlockingIOError(errno.EAGAIN, "the file must be in blocking mode")
            self._decoder.write(data)
            if not data:
                self._decoder.finish()
                self._has_file_ended = True
        self._position += len(content)
        return content

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Buffer) -> int:
        view = memoryview(buffer).cast("B")
        content = self._read(len(view))
        view[: len(content)] = content
        return len(content)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._read(sys.maxsize), b""))

    def seekable(self) -> bool:
        return hasattr(self._file, "seekable") and bool(self._file.seekable())

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Decode up to the new position, from the start if that lies behind."""
        if whence == io.SEEK_END:
            self.seek(sys.maxsize)
        target = offset if whence == io.SEEK_SET else self._position + offset
        if target < self._position:
            self._file.seek(self._start)
            self._begin()
        while self._position < target and self._read(target - self._position):
            pass
        return self._position


class _Writer(_Stream):
    _encoder: StreamEncoder | None = None

    def __init__(self, file: Any, access: str, encoder: StreamEncoder) -> None:
        super().__init__(file, access)
        self._encoder = encoder
        # Blocks must reach the file in the order in which they were made.
        self._lock = threading.Lock()

    def _send(self, step: Callable[[StreamEncoder], bytes], *, flush: bool) -> None:
        with self._lock:
            # Once bytes may be missing from the file, nothing is added that could hide this.
            encoder, self._encoder = self._encoder, None
            if encoder is None:
                raise OSError("an earlier write failed, so the stream is incomplete")
            data = step(encoder)
            while data:
                count = self._file.write(data)
                if count is None and not isinstance(self._file, io.RawIOBase):
                    break
                if not count:
                    raise OSError("the file takes no more bytes, or is not in blocking mode")
                data = data[count:]
            if flush and hasattr(self._file, "flush"):
                self._file.flush()
            self._encoder = encoder

    def writable(self) -> bool:
        return True

    def write(self, data: Buffer) -> int:
        self._send(lambda encoder: encoder.write(data), flush=False)
        count = memoryview(data).nbytes
        self._position += count
        return count

    def seekable(self) -> bool:
        # Or else a text file would not get its byte order mark.
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Fill with zeros up to the new position."""
        target = offset if whence == io.SEEK_SET else self._position + offset
        if target < self._position:
            raise io.UnsupportedOperation("cannot seek back in a file that is being written")
        while self._position < target:
            self.write(bytes(min(target - self._position, _CHUNK)))
        return self._position

    def flush_stream(self) -> None:
        self._send(StreamEncoder.flush, flush=True)

    def close(self) -> None:
        try:
            if self._encoder and not self.closed:
                self._send(StreamEncoder.finish, flush=True)
        finally:
            super().close()


class _BufferedWriter(io.BufferedWriter):
    """Its `flush` reaches the file, so that a reader can decode all that has been written."""

    raw: _Writer

    def flush(self) -> None:
        super().flush()
        self.raw.flush_stream()
