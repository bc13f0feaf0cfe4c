"""Mark cases of a test as slow, which leaves them to ``pytest -m slow``."""

import zlib

import pytest


def slow(*arguments, **options):
    """Return one slow case."""
    return pytest.param(*arguments, marks=pytest.mark.slow, **options)


def one_in(count, cases):
    """Mark all cases slow but about one in `count`. A new case changes no other's lot."""

    def marked(case):
        if zlib.crc32(str(case).encode()) % count == 0:
            return case
        return slow(*case) if type(case) is tuple else slow(case)

    return list(map(marked, cases))
