"""What a `--redis-url` may say."""

import pytest
from redis.asyncio.connection import Connection, SSLConnection, UnixDomainSocketConnection

from worthit.store.redis.address import Address


@pytest.mark.parametrize(
    ("url", "seeds", "kind", "options"),
    [
        ("redis://host", [("host", 6379)], Connection, {}),
        ("REDIS://host:7000/", [("host", 7000)], Connection, {}),
        ("redis://[::1]:7000/2", [("::1", 7000)], Connection, {"db": 2}),
        ("redis://:p%40ss@host", [("host", 6379)], Connection, {"password": "p@ss"}),
        ("redis://:a,[b]@c@host", [("host", 6379)], Connection, {"password": "a,[b]@c"}),
        ("redis://u:p@host", [("host", 6379)], Connection, {"username": "u", "password": "p"}),
        ("unix:///run/a%20b?db=1", [("/run/a b", 0)], UnixDomainSocketConnection, {"db": 1}),
        ("redis+cluster://a,b:7001", [("a", 6379), ("b", 7001)], Connection, {}),
        ("rediss+cluster://[::1]:1,[::2]:2", [("::1", 1), ("::2", 2)], SSLConnection, {}),
        ("redis+sentinel://a,b:1/main/4", [("a", 26379), ("b", 1)], Connection, {"db": 4}),
        (
            "rediss://host?ssl_check_hostname=false",
            [("host", 6379)],
            SSLConnection,
            {"ssl_check_hostname": False},
        ),
    ],
)
def test_a_url_names_its_servers_and_options(url, seeds, kind, options):
    address = Address.parse(url)
    assert (address.seeds, address.connection_class, address.options) == (seeds, kind, options)


def test_sentinels_share_tls_with_the_master_but_not_its_login():
    address = Address.parse(
        "rediss+sentinel://:secret@a/my%20master/1?sentinel_password=other&ssl_cert_reqs=none"
    )
    assert address.master_name == "my master"
    assert address.options == {"password": "secret", "db": 1, "ssl_cert_reqs": "none"}
    assert address.seed_options == {"password": "other", "ssl_cert_reqs": "none"}
    assert "secret" not in repr(address)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("host:6379", "must start with"),
        ("http://:secret@host", "must start with"),
        ("redis://", "names no server"),
        ("redis+cluster://a,,b", "names no server"),
        ("redis://:secret@host:port", "port"),
        ("redis://host:0", "port"),
        ("redis://host:65536", "port"),
        ("redis://user:secret/x@host", "percent-encode"),
        ("redis://user:1/secret@host", "percent-encode"),
        ("redis://user:1#secret@host", "percent-encode"),
        ("redis://user:1?secret=x@host", "percent-encode"),
        ("redis://[secret]", "host"),
        ("redis://host/main", "database"),
        ("redis://host?db=-1", "database"),
        ("redis://a,b", "redis\\+cluster"),
        ("unix://run/redis.sock", "three slashes"),
        ("redis+sentinel://host", "name the master"),
        ("redis://host?socket_timeout=1", "no option socket_timeout"),
        ("redis://host?ssl_ca_certs=ca.pem", "no option ssl_ca_certs"),
        ("redis://host?sentinel_password=secret", "no option sentinel_password"),
        ("rediss://host?ssl_ca_certs=/no/such.pem", "ssl_ca_certs"),
        ("rediss://host?ssl_cert_reqs=maybe", "ssl_cert_reqs"),
        ("rediss://host?ssl_check_hostname=maybe", "ssl_check_hostname"),
    ],
)
def test_a_wrong_url_is_refused_with_its_cause_and_without_its_password(url, cause):
    with pytest.raises(ValueError, match=cause) as refusal:
        Address.parse(url)
    assert "secret" not in str(refusal.value)
