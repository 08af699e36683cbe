"""The long texts in a piece of code, also those that are encoded or compressed."""

import ast
import base64
import binascii
import zlib
from collections.abc import Iterator
from contextlib import suppress

from faultlab.corpus.statements import walk
from faultlab.teaching.staging.syntax import LARGEST_PARSED

_SHORTEST = 200
_DECODERS = (bytes, base64.urlsafe_b64decode, base64.b85decode, binascii.unhexlify)
_ZLIB_OR_GZIP = 32 + zlib.MAX_WBITS


def unpacked(tree: ast.AST) -> Iterator[str]:
    """Each long constant under every reading that gives text."""
    for node in walk([tree]):
        value = node.value if isinstance(node, ast.Constant) else None
        if isinstance(value, str | bytes) and len(value) > _SHORTEST:
            data = value.encode(errors="replace") if isinstance(value, str) else value
            for decoder in _DECODERS:
                with suppress(ValueError):
                    yield _inflated(decoder(data)).decode()


def _inflated(data: bytes) -> bytes:
    try:
        return zlib.decompressobj(_ZLIB_OR_GZIP).decompress(data, LARGEST_PARSED)
    except zlib.error:
        return data
