"""A server that takes only TLS with a client certificate, and a password."""

import subprocess
from functools import cache
from pathlib import Path
from urllib.parse import quote, urlencode

from loadtest.servers.ports import LOOPBACK
from loadtest.servers.server import Server, installed

PASSWORD = "p@ss/w:rd?#%"


class TlsServer(Server):
    """The Valkey wheel is built without TLS, so this takes the system's redis-server.

    One self-signed certificate is the authority, the client's, and that of each server in
    the folder.
    """

    def __init__(self, folder: Path, *settings: str, sentinel: bool = False) -> None:
        super().__init__(folder, *settings, binary=installed("redis-server"), sentinel=sentinel)
        certificate, key = _self_signed(folder)
        self.configure(
            "port 0",
            f"tls-port {self.port}",
            f'tls-cert-file "{certificate}"',
            f'tls-key-file "{key}"',
            f'tls-ca-cert-file "{certificate}"',
            f'requirepass "{PASSWORD}"',
        )
        files = {"ssl_ca_certs": certificate, "ssl_certfile": certificate, "ssl_keyfile": key}
        self.client = self.connect(ssl=True, password=PASSWORD, **files)
        self.url = f"rediss://:{quote(PASSWORD, safe='')}@{LOOPBACK}:{self.port}?{urlencode(files)}"


@cache
def _self_signed(folder: Path) -> tuple[str, str]:
    certificate, key = str(folder / "certificate.pem"), str(folder / "key.pem")
    request = "req -x509 -nodes -days 1 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1"
    subject = f"-subj /CN=worthit-test -addext subjectAltName=IP:{LOOPBACK}"
    words = [*request.split(), *subject.split(), "-out", certificate, "-keyout", key]
    subprocess.run([installed("openssl"), *words], check=True, capture_output=True)
    return certificate, key
