"""The index of marks, and what a store knows of itself."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

# Whoever may keep the other projections may keep these, so that workstations go on working.
_SAME_RIGHTS = """
DO $$ DECLARE given record; BEGIN
  FOR given IN SELECT a.grantee, a.privilege_type FROM pg_class c, aclexplode(c.relacl) a
    WHERE c.oid = 'record_index'::regclass
  LOOP
    EXECUTE 'GRANT ' || given.privilege_type || ' ON record_mark, store_fact TO '
      || CASE WHEN given.grantee = 0 THEN 'PUBLIC' ELSE given.grantee::regrole::text END;
  END LOOP;
END $$
"""


def upgrade() -> None:
    seq = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
    text = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
    op.create_table(
        "record_mark",
        sa.Column("mark", text, primary_key=True),
        sa.Column("use", text, primary_key=True),
        sa.Column("seq", seq, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "store_fact", sa.Column("name", text, primary_key=True), sa.Column("value", sa.Text, nullable=False)
    )
    if op.get_bind().dialect.name == "postgresql":
        op.execute(_SAME_RIGHTS)
