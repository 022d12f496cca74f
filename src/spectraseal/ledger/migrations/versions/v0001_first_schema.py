"""The log, raw files, their guards, and the three projections."""

import sqlalchemy as sa
from alembic import op

from spectraseal.ledger.guards import guard_statements

revision = "0001"
down_revision = None


def upgrade() -> None:
    seq = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
    text = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
    op.create_table(
        "log",
        sa.Column("seq", seq, primary_key=True, autoincrement=False),
        sa.Column("envelope", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "raw_file",
        sa.Column("sha256", text, primary_key=True),
        sa.Column("part", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "record_index",
        sa.Column("seq", seq, primary_key=True, autoincrement=False),
        *(sa.Column(name, text, nullable=False) for name in ("hash", "stream", "kind", "signer", "time")),
    )
    op.create_index("record_index_hash", "record_index", ["hash"])
    op.create_index("record_index_stream", "record_index", ["stream", "seq"])
    op.create_index("record_index_kind", "record_index", ["kind", "seq"])
    op.create_table(
        "merkle_node",
        sa.Column("seq", seq, primary_key=True, autoincrement=False),
        sa.Column("hashes", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "stream_head",
        sa.Column("stream", text, primary_key=True),
        sa.Column("head_seq", seq, nullable=False),
        sa.Column("summary", sa.Text, nullable=False),
    )
    for table in ("log", "raw_file"):
        for statement in guard_statements(table, sqlite=op.get_bind().dialect.name == "sqlite"):
            op.execute(statement)
