"""Alembic runs this with the connection that `connection.Database` gives it, inside that one's transaction."""

from alembic import context

from avitrack_ros.history.sql.tables import VERSION_TABLE

if hasattr(context, "config"):  # only while Alembic runs it
    context.configure(context.config.attributes["connection"], version_table=VERSION_TABLE)
    context.run_migrations()
