"""Checks the command under Wine, where Windows differs from Unix. WINEPATH leads to it."""

import os
import random
import socket
import struct
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

COMMAND = ["wine", "huffpipe.exe"]
PATIENCE = 30
TEXT = b"".join(b"line %d\r\n\x1a\n" % number for number in range(5000))


def run(*arguments, **options):
    options.setdefault("stdout", subprocess.PIPE)
    return subprocess.run([*COMMAND, *arguments], stderr=subprocess.PIPE, timeout=120, **options)


class Files(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.file = self.folder / "a.txt"
        self.file.write_bytes(TEXT)

    def succeed(self, *arguments, **options):
        result = run(*arguments, cwd=self.folder, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def shell(self, line):
        command = ["wine", "cmd", "/c", line]
        return subprocess.run(command, cwd=self.folder, capture_output=True, timeout=120)

    def names(self):
        return sorted(os.listdir(self.folder))

    def test_pipes_carry_any_byte(self):
        self.assertEqual(self.succeed("-d", input=self.succeed(input=TEXT)), TEXT)

    def test_a_file_comes_back(self):
        self.succeed("--rm", "a.txt")
        self.assertEqual(self.names(), ["a.txt.hfp"])
        self.succeed("-d", "a.txt.hfp")
        self.assertEqual(self.file.read_bytes(), TEXT)

    def test_a_read_only_input_gives_a_read_only_output_and_nothing_else(self):
        self.file.chmod(0o444)
        for flags in [], ["-f"]:
            self.succeed(*flags, "a.txt")
            self.assertEqual(self.names(), ["a.txt", "a.txt.hfp"])
            self.assertEqual((self.folder / "a.txt.hfp").stat().st_mode & 0o222, 0)

    def test_wildcards_are_expanded(self):
        for name in "b.txt", "c.log":
            (self.folder / name).write_bytes(b"more")
        self.succeed("*.txt")
        self.assertEqual(self.names(), ["a.txt", "a.txt.hfp", "b.txt", "b.txt.hfp", "c.log"])

    def test_appending_to_an_input_is_refused(self):
        for line in "huffpipe -c a.txt >> a.txt", "huffpipe -f -o a.txt < a.txt":
            result = self.shell(line)
            self.assertIn(b"the output is also an input", result.stderr)
            self.assertEqual((result.returncode, self.file.read_bytes()), (1, TEXT))

    def test_appending_to_another_file_is_allowed(self):
        self.assertEqual(self.shell("huffpipe -c a.txt >> b.hfp").returncode, 0)
        self.assertEqual(self.succeed("-dc", "b.hfp"), TEXT)


class Tunnel(unittest.TestCase):
    def connect(self, *flags):
        """Starts a tunnel, and gives a client's socket and the server's."""
        listener = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        listener.settimeout(PATIENCE)
        with socket.create_server(("127.0.0.1", 0)) as free:
            entry = free.getsockname()
        ends = ["--listen", "%s:%d" % entry, "--connect", "%s:%d" % listener.getsockname()]
        tunnel = self.enterContext(subprocess.Popen([*COMMAND, "-q", *flags, *ends]))
        self.addCleanup(tunnel.kill)
        client = self.enterContext(socket.socket())
        deadline = time.monotonic() + PATIENCE
        while client.connect_ex(entry) != 0:
            self.assertLess(time.monotonic(), deadline, "the tunnel does not listen")
            time.sleep(0.1)
        server = self.enterContext(listener.accept()[0])
        for end in client, server:
            end.settimeout(PATIENCE)
        return client, server

    def test_a_reset_after_a_half_close_is_passed_on(self):
        client, server = self.connect()
        client.sendall(b"request")
        client.shutdown(socket.SHUT_WR)
        stream = b"".join(iter(lambda: server.recv(4096), b""))
        self.assertEqual(run("-d", input=stream).stdout, b"request")
        client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        client.close()
        deadline = time.monotonic() + PATIENCE
        while server.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR) == 0:
            self.assertLess(time.monotonic(), deadline, "the server is not reset")
            time.sleep(0.1)

    def test_verified_bytes_come_before_a_reset(self):
        content = random.Random(1).randbytes(1000) * 500
        without_its_end = run("--link", input=content).stdout[:-1]
        client, server = self.connect("-d")
        client.sendall(without_its_end)
        client.shutdown(socket.SHUT_WR)
        received = bytearray()
        with self.assertRaises(ConnectionResetError):
            while piece := server.recv(16384):
                received += piece
                time.sleep(0.02)
        self.assertEqual(len(received), len(content))
        self.assertTrue(received == content)


unittest.main()
