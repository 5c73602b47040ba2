import array
import ctypes
import mmap
import pickle
import subprocess
import sys

import pytest
from support import CONTENT, damaged, fails, readings

import huffpipe


@pytest.mark.parametrize("content", [b"", b"a", CONTENT], ids=len)
def test_round_trip(content):
    assert huffpipe.decompress(huffpipe.compress(content)) == content


@pytest.mark.parametrize("option", [{"level": 4}, {"check": "short"}, {"window": 1024}], ids=str)
def test_options_mean_what_the_commands_flags_do(option, command):
    [(name, value)] = option.items()
    stream = huffpipe.compress(CONTENT, **option)
    assert stream != huffpipe.compress(CONTENT)
    assert stream == command(f"--{name}={value}", "--flush=never", data=CONTENT)


@pytest.mark.parametrize(
    "option",
    [{"level": 0}, {"level": 257}, {"level": -1}, {"check": "crc"}, {"window": 5}],
    ids=str,
)
@pytest.mark.parametrize(
    "call", [lambda **it: huffpipe.compress(b"", **it), huffpipe.MessageEncoder]
)
def test_an_invalid_option_is_named_at_once(option, call):
    [(name, value)] = option.items()
    with fails("InvalidOption", f"{name} = {value}:"):
        call(**option)


def test_any_buffer_is_taken():
    mapped = mmap.mmap(-1, 100)
    mapped.write(b"mapped")
    for buffer in [
        bytearray(b"mutable"),
        memoryview(b"every other byte")[::2],
        array.array("d", [1.5, 2.5]),
        (ctypes.c_int16 * 2 * 2)((1, 2), (3, 4)),
        mapped,
    ]:
        stream = bytearray(huffpipe.compress(buffer))
        assert huffpipe.decompress(stream) == memoryview(buffer).tobytes()


@pytest.mark.parametrize("data", ["text", 5, [1, 2], None])
def test_what_is_no_buffer_is_refused(data):
    with pytest.raises(TypeError):
        huffpipe.compress(data)


def test_limits():
    stream = huffpipe.compress(CONTENT)
    assert huffpipe.decompress(stream, max_output=len(CONTENT)) == CONTENT
    with fails("OutputLimit", f"{len(CONTENT) - 1} bytes"):
        huffpipe.decompress(stream, max_output=len(CONTENT) - 1)
    with fails("WindowLimit"):
        huffpipe.decompress(stream, max_window=1024)


def test_all_damage_is_an_error():
    for stream in damaged(huffpipe.compress(b"".join(readings(10)))):
        with pytest.raises(huffpipe.Error):
            huffpipe.decompress(stream)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a limit on the address space")
def test_content_too_large_for_memory_does_not_end_the_process():
    program = """
import huffpipe, resource
bomb = huffpipe.compress(bytes(1 << 20)) * 1000
resource.setrlimit(resource.RLIMIT_AS, (100 << 20, 100 << 20))
try:
    huffpipe.decompress(bomb)
except MemoryError:
    print("survived")
"""
    assert subprocess.check_output([sys.executable, "-I", "-c", program]) == b"survived\n"


def test_an_error_can_cross_to_another_process():
    with pytest.raises(ValueError, match=r"^stream is cut short at offset 0$") as caught:
        huffpipe.decompress(b"")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), copy.code, str(copy)) == (huffpipe.Error, "Truncated", str(caught.value))
