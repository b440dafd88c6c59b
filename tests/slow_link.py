"""A proxy on this computer that slows down and counts what a server sends."""

import socket
import socketserver
import threading
import time
from contextlib import suppress


class SlowLink(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, target, bytes_a_second=1e12):
        super().__init__(("127.0.0.1", 0), None)
        self.address = f"tcp://127.0.0.1:{self.server_address[1]}"
        self.received = 0
        self._port, self._speed = int(target.rpartition(":")[2]), bytes_a_second

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def finish_request(self, client, _):
        with socket.create_connection(("127.0.0.1", self._port)) as server:
            threading.Thread(target=self._pass, args=(client, server, False), daemon=True).start()
            self._pass(server, client, True)

    def _pass(self, source, target, slowed):
        with suppress(OSError):
            while data := source.recv(65_536):
                if slowed:
                    self.received += len(data)
                    time.sleep(len(data) / self._speed)
                target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)
