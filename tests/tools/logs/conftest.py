import pytest

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.reader import read_log


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes from a file whose name says nothing of its format."""

    def read_content(content, **hints):
        path = tmp_path / "log"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_log(path, Hints(**hints))

    return read_content


@pytest.fixture
def refusal(read):
    def message(content, **hints):
        with pytest.raises(UserError) as raised:
            read(content, **hints)
        return str(raised.value)

    return message
