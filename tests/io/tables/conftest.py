from support.table_fixtures import planck, saved  # noqa: F401
