"""The tables. `log` and `raw_file` are the originals. The rest, except `store_fact`, are remade from the log.

A table that is remade from the log is called a projection.
"""

from typing import Any

from sqlalchemy import BigInteger, Column, Index, Integer, LargeBinary, MetaData, Table, Text
from sqlmodel import Field, SQLModel

# In SQLite only INTEGER makes the key the row's own number. "C" makes PostgreSQL sort text as SQLite does.
_SEQ = BigInteger().with_variant(Integer(), "sqlite")
_TEXT = Text().with_variant(Text(collation="C"), "postgresql")

METADATA = MetaData()


def _column(kind: Any, *, key: bool = False) -> Any:
    return Field(sa_column=Column(kind, primary_key=key, nullable=False, autoincrement=False))


class _Row(SQLModel):
    metadata = METADATA  # our own, so that a program that embeds this one keeps its tables apart


class LogRow(_Row, table=True):
    __tablename__ = "log"

    seq: int = _column(_SEQ, key=True)
    envelope: bytes = _column(LargeBinary)


class RawFilePart(_Row, table=True):
    """A raw file is kept in numbered parts, so that its size meets no limit of either database."""

    __tablename__ = "raw_file"

    sha256: str = _column(_TEXT, key=True)
    part: int = _column(Integer, key=True)
    data: bytes = _column(LargeBinary)


class IndexRow(_Row, table=True):
    __tablename__ = "record_index"
    __table_args__ = (
        Index("record_index_hash", "hash"),
        Index("record_index_stream", "stream", "seq"),
        Index("record_index_kind", "kind", "seq"),
    )

    seq: int = _column(_SEQ, key=True)
    hash: str = _column(_TEXT)
    stream: str = _column(_TEXT)
    kind: str = _column(_TEXT)
    signer: str = _column(_TEXT)
    time: str = _column(_TEXT)


class MerkleRow(_Row, table=True):
    """A record's leaf hash, followed by the hash of each full subtree that ends with it, lowest first."""

    __tablename__ = "merkle_node"

    seq: int = _column(_SEQ, key=True)
    hashes: bytes = _column(LargeBinary)


class StreamHeadRow(_Row, table=True):
    __tablename__ = "stream_head"

    stream: str = _column(_TEXT, key=True)
    head_seq: int = _column(_SEQ)
    summary: str = _column(Text)


class MarkRow(_Row, table=True):
    """The first record that uses a mark in one way."""

    __tablename__ = "record_mark"
    __table_args__ = ({"sqlite_with_rowid": False},)

    mark: str = _column(_TEXT, key=True)
    use: str = _column(_TEXT, key=True)
    seq: int = _column(_SEQ)


class FactRow(_Row, table=True):
    __tablename__ = "store_fact"

    name: str = _column(_TEXT, key=True)
    value: str = _column(Text)


LOG: Table = METADATA.tables["log"]
RAW_FILE: Table = METADATA.tables["raw_file"]
INDEX: Table = METADATA.tables["record_index"]
MERKLE: Table = METADATA.tables["merkle_node"]
STREAMS: Table = METADATA.tables["stream_head"]
MARKS: Table = METADATA.tables["record_mark"]
FACTS: Table = METADATA.tables["store_fact"]
PROJECTIONS = (INDEX, MERKLE, STREAMS)
ADDED_LATER = (MARKS, FACTS)  # a store of the first schema is read, and even written, without them
