"""A record: one Zarr array of one chunk, whose attributes hold its facts and a checksum.

The chunk is written first and `zarr.json` last, so a record is whole or does not count. Any two writers
of a record produce the same chunk, so they need no lock.
"""

import hashlib
import json
from typing import Any

import numpy as np

from farm.arrays import Ints

METADATA = "zarr.json"
CHUNK = "c.0.0"

Facts = dict[str, Any]


def _checksum(name: str, metadata: dict[str, Any], chunk: bytes) -> str:
    # The name is covered too, so that a record copied to another's place is damaged.
    return hashlib.sha256(json.dumps([name, metadata], sort_keys=True).encode() + chunk).hexdigest()


def encode(name: str, facts: Facts, values: Ints) -> list[tuple[str, bytes]]:
    """The keys and contents of a record, in the order to write them. `values` has two axes."""
    import zarr

    buffers: dict[str, Any] = {}
    array = zarr.create_array(
        zarr.storage.MemoryStore(buffers),
        shape=values.shape,
        chunks=tuple(max(1, size) for size in values.shape),
        dtype="int16" if values.max(initial=0) < 2**15 else "int32",
        chunk_key_encoding={"name": "default", "configuration": {"separator": "."}},
        config={"write_empty_chunks": True},
    )
    chunk = b""
    if values.size:
        array[:] = values
        chunk = buffers[CHUNK].to_bytes()
    metadata = json.loads(buffers[METADATA].to_bytes()) | {"attributes": json.loads(json.dumps(facts))}
    metadata["attributes"]["checksum"] = _checksum(name, metadata, chunk)
    last = (f"{name}/{METADATA}", json.dumps(metadata, separators=(",", ":")).encode())
    return [(f"{name}/{CHUNK}", chunk), last] if chunk else [last]


def checked_facts(name: str, metadata: bytes, chunk: bytes | None) -> Facts | None:
    """The facts of a record, or None if any byte that matters is wrong."""
    try:
        parsed = json.loads(metadata)
        facts: Facts = parsed["attributes"]
        content = chunk if chunk and all(parsed["shape"]) else b""
        return facts if facts.pop("checksum") == _checksum(name, parsed, content) else None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None


def decode(metadata: bytes, chunk: bytes | None) -> Ints:
    import zarr
    from zarr.buffer.cpu import Buffer

    buffers: dict[str, Any] = {METADATA: Buffer.from_bytes(metadata), CHUNK: Buffer.from_bytes(chunk or b"")}
    return np.asarray(zarr.open_array(zarr.storage.MemoryStore(buffers), zarr_format=3)[:], dtype=np.int32)
