import io

import pytest

from bivlife import DataError
from bivlife._files import read


@pytest.fixture
def rows():
    """Read text or bytes, and give each pair as "x y" with a + on censored times."""

    def read_rows(content, **options):
        pairs = read(
            io.BytesIO(content.encode() if isinstance(content, str) else content), **options
        )
        columns = zip(pairs.x, pairs.x_event, pairs.y, pairs.y_event, strict=True)
        return [
            f"{x:.12g}{'' if x_failed else '+'} {y:.12g}{'' if y_failed else '+'}"
            for x, x_failed, y, y_failed in columns
        ]

    return read_rows


@pytest.fixture
def refusal(rows):
    """The message with which the content is refused."""

    def message(content, **options):
        with pytest.raises(DataError) as caught:
            rows(content, **options)
        return str(caught.value)

    return message
