"""The index of runs: in a lab of the first schema, through its migration, and when someone edits it."""

from dataclasses import replace
from urllib.parse import urlsplit

import pytest
from sqlalchemy import event
from sqlalchemy.engine import Engine

from spectraseal import api
from spectraseal.ledger import marks
from tests.casework.proof.growth import grow
from tests.ledger.databases import execute


def as_released(bench, location):
    assert api.copy_lab(bench.lab, location).ok
    for statement in (
        "DROP TABLE record_mark",
        "DROP TABLE store_fact",
        "UPDATE spectraseal_version SET version_num = '0001'",
    ):
        execute(location, statement)


def schema_of(location):
    return execute(location, "SELECT version_num FROM spectraseal_version")[0][0]


def reuses_in(bench, location, case_id):
    """Give the runs of C-1 to a new case, and read its cautions."""
    with api.Lab(location) as lab:
        replace(bench, lab=lab, sessions={}).case(case_id, "added")
        assert api.verify_lab(lab).ok
        return {one.inside for one in api.case_cautions(lab, case_id)}


def test_a_released_lab_is_read_as_it_is_and_its_first_write_indexes_all_its_runs(bench, other_location):
    location = other_location
    bench.case("C-4", "added", questioned="b")
    as_released(bench, location)
    with api.Lab(location) as lab:
        assert [one.inside for one in api.case_cautions(lab, "C-4")] == ["See case C-2."]
        assert "Case C-2 (run-reused)" in " ".join(api.verify_lab(lab).warnings)
    assert schema_of(location) == "0001"
    assert reuses_in(bench, location, "C-5") == {"See case C-1."}
    assert schema_of(location) == "0002"
    with api.Lab(location) as lab, lab.store.read() as view:
        assert marks.covered(view) == view.size()


def test_a_workstation_works_before_and_after_the_owner_migrates(bench, postgres_location):
    parts = urlsplit(postgres_location)
    role = parts.path[1:]
    as_released(bench, postgres_location)
    execute(
        postgres_location,
        f"CREATE ROLE {role} LOGIN PASSWORD 'test'; GRANT SELECT ON spectraseal_version TO {role};"
        f"GRANT SELECT, INSERT ON log, raw_file TO {role};"
        f"GRANT SELECT, INSERT, UPDATE, DELETE ON record_index, merkle_node, stream_head TO {role}",
    )
    address = parts._replace(netloc=f"{role}:test@{parts.netloc.rpartition('@')[2]}").geturl()
    try:
        assert reuses_in(bench, address, "C-5") == {"See case C-1."}
        assert schema_of(postgres_location) == "0001"
        with api.Lab(postgres_location) as lab:
            api.rebuild_projections(lab)
        assert schema_of(postgres_location) == "0002"
        assert reuses_in(bench, address, "C-6") == {"See case C-1, case C-5."}
    finally:
        execute(postgres_location, f"DROP OWNED BY {role}; DROP ROLE {role}")


@pytest.mark.parametrize(
    "edit",
    [
        "DELETE FROM record_mark WHERE use LIKE 'questioned c-1%'",
        "UPDATE record_mark SET seq = seq + 1",
        "INSERT INTO record_mark VALUES ('zz', 'blank ', 3)",
        "UPDATE store_fact SET value = '999999'",
        "UPDATE store_fact SET value = 'many'",
        "DROP TABLE record_mark",
    ],
)
def test_verify_catches_an_edited_index_and_a_rebuild_mends_it(bench, edit):
    execute(bench.location, edit)
    assert not api.verify_lab(bench.lab).ok
    api.rebuild_projections(bench.lab)
    assert reuses_in(bench, bench.location, "C-5") == {"See case C-1."}


def test_a_look_up_reads_no_more_in_a_longer_log(bench):
    def rows_and_statements():
        statements = []

        def note(*details):
            statements.append(details[2])

        event.listen(Engine, "before_cursor_execute", note)
        try:
            bench.lab.case("C-2")
        finally:
            event.remove(Engine, "before_cursor_execute", note)
        return execute(bench.location, "SELECT count(*) FROM record_mark"), len(statements)

    grow(bench, "C-1", 200)
    before = rows_and_statements()
    grow(bench, "C-1", 400)
    assert rows_and_statements() == before
