"""The history in SQLite or PostgreSQL: its tables, their migrations, and the statements that write and read them."""
