"""Every source heeds the same proxy and certificates."""

import os
import subprocess

import pytest

from forecheck.core.errors import ForecheckError
from tests.sources.checks import DATASETS, assert_same_as_folder
from tests.sources.stand_ins import StandIns

TRUST = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE", "SSL_CERT_DIR")


@pytest.fixture(autouse=True)
def no_settings(monkeypatch, use):
    for name in list(os.environ):
        if name in TRUST or (name.lower().endswith("_proxy") and name.lower() != "no_proxy"):
            monkeypatch.delenv(name)


@pytest.fixture(scope="module")
def certificate(tmp_path_factory, program):
    """A folder with a self-signed certificate for loopback, and that with its key."""
    folder = tmp_path_factory.mktemp("certificate")
    request = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=127.0.0.1 -keyout key"
    request += " -addext subjectAltName=IP:127.0.0.1 -out 0a1b2c3d.0"
    subprocess.run(
        [program("openssl"), *request.split()], cwd=folder, check=True, capture_output=True
    )
    (folder / "both").write_text((folder / "0a1b2c3d.0").read_text() + (folder / "key").read_text())
    return folder


def addresses(environment):
    return {name: value for name, value in environment.items() if name.endswith("_URL")}


@pytest.fixture
def secure(service, folder, certificate, use):
    with StandIns(folder, certificate / "both") as services:
        use(addresses(services.environment()))
        yield services


@pytest.mark.parametrize("variable", TRUST)
def test_a_site_s_certificate_is_trusted_once_it_is_named(
    variable, service, secure, certificate, online, folder, monkeypatch
):
    with pytest.raises(ForecheckError, match=r"no secure connection \(see REQUESTS_CA_BUNDLE"):
        online(DATASETS[service])
    named = certificate if variable.endswith("DIR") else certificate / "0a1b2c3d.0"
    monkeypatch.setenv(variable, str(named))
    assert_same_as_folder(online(DATASETS[service]), folder)


def test_a_bundle_that_is_not_there_is_named(service, online, monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", "nowhere.pem")
    with pytest.raises(ForecheckError, match=r"REQUESTS_CA_BUNDLE names nowhere\.pem"):
        online(DATASETS[service])


def test_a_lone_http_proxy_leaves_https_alone(service, secure, certificate, online, folder, use):
    refusing = use.offline["FORECHECK_FILES_URL"].removesuffix("/files")
    use({"HTTP_PROXY": refusing, "HTTPS_PROXY": refusing, "NO_PROXY": "", "no_proxy": ""})
    use({"REQUESTS_CA_BUNDLE": str(certificate / "0a1b2c3d.0")})
    with pytest.raises(ForecheckError, match="through the proxy"):
        online(DATASETS[service])
    del os.environ["HTTPS_PROXY"]
    assert_same_as_folder(online(DATASETS[service]), folder)


@pytest.mark.parametrize("variable", ["HTTP_PROXY", "http_proxy", "ALL_PROXY"])
def test_the_proxy_is_used_unless_no_proxy_says_otherwise(
    variable, service, services, online, folder, use
):
    use({**addresses(use.offline), variable: services.root})  # only the proxy can answer
    with pytest.raises(ForecheckError, match="no connection"):
        online(DATASETS[service])
    use({"NO_PROXY": "", "no_proxy": ""})
    assert_same_as_folder(online(DATASETS[service]), folder)
