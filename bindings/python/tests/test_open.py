import io
import os
import tarfile

import pytest
from support import CONTENT, fails

import huffpipe


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.hfp"


def test_writing_appending_and_reading(path):
    with huffpipe.open(path, "x", 3) as file:
        assert file.write(CONTENT) == file.tell() == len(CONTENT)
    with huffpipe.open(os.fsencode(path), "ab") as file:
        file.writelines([b"one ", bytearray(b"more\n")])
    with pytest.raises(FileExistsError):
        huffpipe.open(path, "x")
    with huffpipe.open(str(path)) as file:
        assert (file.name, file.mode) == (str(path), "rb")
        assert list(file) == (CONTENT + b"one more\n").splitlines(keepends=True)
    with pytest.raises(ValueError, match="closed"):
        file.read()


def test_text(path):
    with huffpipe.open(path, "wt", encoding="utf-16", newline="\r\n") as file:
        print("žluťoučký\nkůň", file=file)
    assert huffpipe.decompress(path.read_bytes()) == "žluťoučký\r\nkůň\r\n".encode("utf-16")
    with huffpipe.open(path, "rt", encoding="utf-16") as file:
        assert file.readlines() == ["žluťoučký\n", "kůň\n"]


def test_a_file_object_is_left_open():
    memory = io.BytesIO()
    huffpipe.open(memory, "w").close()
    memory.seek(0)
    with huffpipe.open(memory) as file:
        assert file.read() == b""
    assert not memory.closed


def test_seeking_in_a_stream_that_starts_within_its_file(dictionary):
    memory = io.BytesIO(b"head" + huffpipe.compress(CONTENT, dictionary=dictionary))
    memory.seek(4)
    with huffpipe.open(memory, dictionary=iter([dictionary])) as file:
        for offset, whence, position in [(200_000, 0, 200_000), (-199_000, 1, 1005), (-9, 2, -9)]:
            assert file.seek(offset, whence) == position % len(CONTENT)
            assert file.read(5) == CONTENT[position:][:5]


def test_a_writer_seeks_forwards_only(path):
    with huffpipe.open(path, "w") as file:
        file.write(b"a")
        assert file.seek(3) == 3
        file.write(b"b")
        with pytest.raises(io.UnsupportedOperation):
            file.seek(0)
    assert huffpipe.decompress(path.read_bytes()) == b"a\0\0b"


def test_tarfile_works_through_it(path):
    member = tarfile.TarInfo("member")
    member.size = len(CONTENT)
    with huffpipe.open(path, "w") as file, tarfile.open(fileobj=file, mode="w") as archive:
        archive.addfile(member, io.BytesIO(CONTENT))
    with huffpipe.open(path) as file, tarfile.open(fileobj=file) as archive:
        assert archive.extractfile("member").read() == CONTENT


def test_a_flushed_line_can_be_read_while_the_pipe_is_open():
    source, sink = os.pipe()
    with open(source, "rb") as source, open(sink, "wb") as sink:
        with huffpipe.open(sink, "wt") as writer, huffpipe.open(source, "rt") as reader:
            for line in ["one\n", "two\n"]:
                print(line, end="", file=writer, flush=True)
                assert reader.readline() == line


def test_blocks_before_a_fault_are_read_and_the_fault_stays():
    with huffpipe.open(io.BytesIO(huffpipe.compress(CONTENT)[:-100])) as file:
        assert file.read(200_000) == CONTENT[:200_000]
        for _ in range(2):
            with fails("Truncated"):
                file.read()


def test_limits():
    with huffpipe.open(io.BytesIO(huffpipe.compress(CONTENT)), max_output=10) as file:
        with fails("OutputLimit"):
            file.read(1)


class Narrow(io.BytesIO):
    """It takes a few bytes at a time, and fails once when it holds `fails_at` of them."""

    fails_at = None

    def write(self, data):
        if self.tell() == self.fails_at:
            self.fails_at = None
            raise OSError("disk full")
        return super().write(data[:100])


def test_short_writes_lose_nothing():
    with huffpipe.open(sink := Narrow(), "w") as file:
        file.write(CONTENT)
    assert huffpipe.decompress(sink.getvalue()) == CONTENT


def test_after_a_failed_write_the_stream_does_not_look_whole():
    sink = Narrow()
    sink.fails_at = 100
    file = huffpipe.open(sink, "w")
    with pytest.raises(OSError, match="disk full"):
        file.write(CONTENT)
    with pytest.raises(OSError, match="incomplete"):
        file.close()
    assert file.closed
    with fails("Truncated"):
        huffpipe.decompress(sink.getvalue())


@pytest.mark.parametrize(
    "arguments",
    [("w+",), ("wbt",), ("",), ("w", 10), ("wb", 1, "utf-8"), ("wt", 1, "no such encoding")],
    ids=str,
)
def test_wrong_arguments_leave_the_file_alone(path, arguments):
    path.write_bytes(b"precious")
    with pytest.raises((ValueError, LookupError)):
        huffpipe.open(path, *arguments)
    assert path.read_bytes() == b"precious"


def test_what_cannot_be_opened(path):
    with pytest.raises(FileNotFoundError):
        huffpipe.open(path)
    with pytest.raises(TypeError, match="path or a file object"):
        huffpipe.open(3, "w")
