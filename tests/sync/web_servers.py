"""Debian's Apache, nginx and php-fpm, each run from a config file of its own on loopback ports."""

import base64
import contextlib
import datetime as dt
import functools
import hashlib
import ipaddress
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.sync.servers import LOGIN

_APACHE_MODULES = Path("/usr/lib/apache2/modules")
_NGINX_DAV = Path("/usr/lib/nginx/modules/ngx_http_dav_ext_module.so")
_SABRE = Path("/usr/share/php/Sabre/autoload.php")
_MODULES = """mpm_event authn_core authn_file authz_core authz_user auth_basic auth_digest alias dir dav dav_fs proxy
    proxy_fcgi"""

_APACHE = """
ServerRoot {home}
ServerName 127.0.0.1
PidFile apache.pid
ErrorLog apache.log
DefaultRuntimeDir {home}
{user}
StartServers 1
DavLockDB {home}/locks/dav
DocumentRoot {home}/apache
Listen 127.0.0.1:{basic}
Listen 127.0.0.1:{digest}
Listen 127.0.0.1:{sabre}
<Location />
    AuthType Basic
    AuthName store
    AuthUserFile {home}/basic
    Require valid-user
</Location>
<Directory {home}/apache>
    Dav On
</Directory>
<VirtualHost 127.0.0.1:{digest}>
    <Location />
        AuthType Digest
        AuthUserFile {home}/digest
    </Location>
</VirtualHost>
<VirtualHost 127.0.0.1:{sabre}>
    DocumentRoot {home}/php
    <FilesMatch "\\.php$">
        SetHandler "proxy:unix:{home}/php.sock|fcgi://localhost"
    </FilesMatch>
</VirtualHost>
"""

# With nginx's own defaults: no create_full_put_path, and a limit of 1 MB on a request's body.
_NGINX = """
load_module {module};
daemon off;
master_process off;
{user}
pid {home}/nginx.pid;
events {{}}
http {{
    access_log off;
    client_body_temp_path {home}/body;
    proxy_temp_path {home}/proxy;
    fastcgi_temp_path {home}/fastcgi;
    uwsgi_temp_path {home}/uwsgi;
    scgi_temp_path {home}/scgi;
    server {{
        listen 127.0.0.1:{nginx};
        root {home}/nginx;
        auth_basic store;
        auth_basic_user_file {home}/basic;
        dav_methods PUT DELETE MKCOL;
        dav_ext_methods PROPFIND OPTIONS;
    }}
    server {{
        listen 127.0.0.1:{tls} ssl;
        ssl_certificate {home}/certificate.pem;
        ssl_certificate_key {home}/key.pem;
        location / {{
            proxy_pass http://127.0.0.1:{basic};
            proxy_set_header Host $http_host;
            proxy_redirect off;
        }}
    }}
}}
"""

_PHP_FPM = """
[global]
error_log = {home}/php.log
[store]
listen = {home}/php.sock
listen.mode = 0666
pm = static
pm.max_children = 2
php_admin_flag[display_errors] = off
{user}
"""

_REMOTE_PHP = """<?php
require '{sabre}';
$server = new Sabre\\DAV\\Server(new Sabre\\DAV\\FS\\Directory('{home}/sabre'));
$server->setBaseUri('/remote.php/');
$server->exec();
"""


def _program(pattern, package):
    if sys.platform != "linux":
        pytest.skip(f"{package} is run as Debian packages it")
    found = (path for folder in ("/usr/sbin", "/usr/bin") for path in sorted(Path(folder).glob(pattern)))
    return next(found, None) or pytest.skip(f"{package} is not installed; .ci/run installs it")


def _require(path, package):
    if not path.exists():
        pytest.skip(f"{package} is not installed; .ci/run installs it")


class WebServers(contextlib.ExitStack):
    """Each is started when a test first asks for it."""

    def __init__(self):
        super().__init__()
        # Not under pytest's own folder, which Apache may not enter once it has stopped being root.
        self.home = Path(tempfile.mkdtemp(prefix="stores-"))
        self.callback(shutil.rmtree, self.home, ignore_errors=True)
        self.home.chmod(0o755)
        for name in ("apache", "nginx", "sabre", "php", "locks"):
            (self.home / name).mkdir()
            (self.home / name).chmod(0o777)
        with contextlib.ExitStack() as stack:
            names = ("basic", "digest", "sabre", "nginx", "tls")
            free = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in names]
            self.ports = {name: one.getsockname()[1] for name, one in zip(names, free, strict=True)}
        sha = base64.b64encode(hashlib.sha1(LOGIN.password.encode()).digest()).decode()
        md5 = hashlib.md5(f"{LOGIN.user}:store:{LOGIN.password}".encode()).hexdigest()
        self._write("basic", f"{LOGIN.user}:{{SHA}}{sha}\n")
        self._write("digest", f"{LOGIN.user}:store:{md5}\n")
        self.certificate = self_signed(self.home)
        self._is_root = hasattr(os, "geteuid") and os.geteuid() == 0

    def address(self, name):
        """The address of a server's top, and the folder that it serves."""
        scheme, port, path, folder, needs = {
            "Apache": ("http", "basic", "", "apache", ["_apache"]),
            "Apache with Digest": ("http", "digest", "", "apache", ["_apache"]),
            "Apache behind nginx with TLS": ("https", "tls", "", "apache", ["_apache", "_nginx"]),
            "sabre": ("http", "sabre", "/remote.php", "sabre", ["_apache", "_php"]),
            "nginx": ("http", "nginx", "", "nginx", ["_nginx"]),
        }[name]
        for server in needs:
            getattr(self, server)
        return f"{scheme}://127.0.0.1:{self.ports[port]}{path}", self.home / folder

    @functools.cached_property
    def _apache(self):
        program = _program("apache2", "apache2-bin")
        modules = "".join(f"LoadModule {name}_module {_APACHE_MODULES}/mod_{name}.so\n" for name in _MODULES.split())
        user = "User www-data\nGroup www-data" if self._is_root else ""
        config = self._write("apache.conf", modules + _APACHE.format(home=self.home, user=user, **self.ports))
        return self._start([program, "-f", config, "-DFOREGROUND"], lambda: _answers(self.ports["sabre"]))

    @functools.cached_property
    def _nginx(self):
        program = _program("nginx", "nginx")
        _require(_NGINX_DAV, "libnginx-mod-http-dav-ext")
        user = "user root;" if self._is_root else ""
        config = self._write("nginx.conf", _NGINX.format(home=self.home, module=_NGINX_DAV, user=user, **self.ports))
        return self._start([program, "-e", self.home / "nginx.log", "-c", config], lambda: _answers(self.ports["tls"]))

    @functools.cached_property
    def _php(self):
        program = _program("php-fpm*", "php-fpm")
        _require(_SABRE, "php-sabre-dav")
        self._write("php/remote.php", _REMOTE_PHP.format(home=self.home, sabre=_SABRE))
        config = self._write("php.conf", _PHP_FPM.format(home=self.home, user="user = www-data" * self._is_root))
        return self._start([program, "--nodaemonize", "-y", config], (self.home / "php.sock").exists)

    def _write(self, name, text):
        (path := self.home / name).write_text(text, "utf-8")
        path.chmod(0o644)
        return path

    def _start(self, command, is_ready):
        output = self.home / f"{command[0].name}.out"
        with output.open("wb") as out:
            # In a session of its own, as Apache signals its whole process group when it stops.
            server = self.enter_context(subprocess.Popen(command, stdout=out, stderr=out, start_new_session=True))
        self.callback(server.terminate)
        until = time.monotonic() + 60
        while not is_ready():
            assert server.poll() is None and time.monotonic() < until, output.read_text()
            time.sleep(0.02)
        return server


def _answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def self_signed(folder):
    """Writes key.pem and certificate.pem for this computer, and returns the certificate's path."""
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=store")
    now, day = dt.datetime.now(dt.UTC), dt.timedelta(days=1)
    hosts = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1")), x509.DNSName("localhost")])
    builder = x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number(), now - day, now + day)
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (folder / "key.pem").write_bytes(private)
    certificate = builder.add_extension(hosts, critical=False).sign(key, hashes.SHA256())
    (path := folder / "certificate.pem").write_bytes(certificate.public_bytes(pem))
    return path
