"""Transactions on SQLite or PostgreSQL, whose tables are brought up to date at the first use."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from avitrack_ros.history.sql.tables import REVISION, VERSION_TABLE

_WAIT_S = 3
"""For a connection, and for SQLite's lock."""
_STATEMENT_MS = 20_000
"""PostgreSQL ends a statement, or a transaction whose client has frozen, after this long."""
_WRITERS_LOCK = 0x41564954
"""PostgreSQL's advisory lock that writers take in turn, so that events are committed in the order of `sequence`."""
_OF_POSTGRESQL = {"connect_timeout": _WAIT_S, "keepalives_idle": 10, "tcp_user_timeout": _STATEMENT_MS}
_MIGRATING = threading.Lock()
"""Alembic keeps its context in a module."""


class HistoryUnavailable(OSError):
    """The database cannot be used just now. The message names it and gives the cause."""


class Database:
    """Any thread may use it. An SQLite URL without a file gives one in memory."""

    def __init__(self, url: sa.URL) -> None:
        self._is_sqlite = url.get_backend_name() == "sqlite"
        self._is_current = False
        self._one_at_a_time: AbstractContextManager[object] = nullcontext()
        if not self._is_sqlite:
            self.name = url.set(drivername="postgresql", query={}).render_as_string()
            defaults = {name: value for name, value in _OF_POSTGRESQL.items() if name not in url.query}
            url = url.set(drivername="postgresql+psycopg")
            self._engine = sa.create_engine(url, connect_args=defaults, pool_pre_ping=True, pool_timeout=_WAIT_S)
            return
        self.name = url.database or "the history"
        if not url.database:
            self._one_at_a_time = threading.RLock()
        # The driver's own transactions leave out reads and the making of tables, so we begin them ourselves.
        options = {"timeout": _WAIT_S, "isolation_level": None, "check_same_thread": False}
        self._engine = sa.create_engine(
            url, connect_args=options, poolclass=sa.NullPool if url.database else sa.StaticPool
        )

    @contextmanager
    def transaction(self, writing: bool = False) -> Iterator[sa.Connection]:
        """Readers see one state throughout, and writers take turns. Raises `HistoryUnavailable`."""
        try:
            if not self._is_current:
                self._migrate()
            with self._begun(writing) as connection:
                yield connection
        except SQLAlchemyError as error:
            self._is_current = False  # it may come back empty
            cause = str(error.orig if isinstance(error, DBAPIError) else error).strip().partition("\n")[0]
            raise HistoryUnavailable(f"{self.name}: {cause}") from error

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def _begun(self, writing: bool) -> Iterator[sa.Connection]:
        with self._one_at_a_time, self._engine.begin() as connection:
            if self._is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")
            else:
                connection.exec_driver_sql(
                    f"SET TRANSACTION ISOLATION LEVEL {'READ COMMITTED' if writing else 'REPEATABLE READ'};"
                    f"SET LOCAL statement_timeout = {_STATEMENT_MS};"
                    f"SET LOCAL idle_in_transaction_session_timeout = {_STATEMENT_MS};"
                    + f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})"
                    * writing
                )
            yield connection

    def _migrate(self) -> None:
        with self._begun(writing=False) as connection:
            revision = self._revision(connection)
        if revision != REVISION:
            from alembic import command
            from alembic.config import Config

            with self._begun(writing=True) as connection, _MIGRATING:
                config = Config(attributes={"connection": connection})
                config.set_main_option(
                    "script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%")
                )
                command.upgrade(config, REVISION)
        self._is_current = True

    def _revision(self, connection: sa.Connection) -> str | None:
        names = sa.inspect(connection).get_table_names()
        if VERSION_TABLE not in names:
            if names and self._is_sqlite:
                raise HistoryUnavailable(f"{self.name}: is another program's database")
            return None
        revision = str(connection.scalar(sa.select(sa.column("version_num")).select_from(sa.table(VERSION_TABLE))))
        if not revision.isdecimal() or int(revision) > int(REVISION):
            raise HistoryUnavailable(f"{self.name}: has the tables of a later release; upgrade this one")
        return revision
