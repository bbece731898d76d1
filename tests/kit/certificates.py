"""Certificates for the tests' own servers."""

import subprocess
from shutil import which

from tests.kit.processes import absent


def make_certificate(folder):
    """Makes a self-signed certificate for 127.0.0.1 alone. Returns its file and its key's."""
    if not which("openssl"):
        absent("openssl is needed to make a certificate")
    key, certificate = folder / "key.pem", folder / "cert.pem"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=box -addext subjectAltName=IP:127.0.0.1"
    command = ["openssl", *request.split(), "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    return certificate, key
