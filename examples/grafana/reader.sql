-- A PostgreSQL role that can read gpssteer's five views and none of its tables.
-- Run this in gpssteer's database as an administrator, and then set a password:
--   psql -d gpssteer -f reader.sql -c '\password gpssteer_reader'
-- A backup holds no roles or grants, so run it again after a restore.

CREATE ROLE gpssteer_reader LOGIN;
GRANT USAGE ON SCHEMA public TO gpssteer_reader;  -- or the schema that gpssteer was given
GRANT SELECT ON view_offset, view_reports, view_directives, view_utc_parameters, view_alarms
    TO gpssteer_reader;

-- An upgrade waits for open queries, so let none run for long.
ALTER ROLE gpssteer_reader SET statement_timeout = '30s';
ALTER ROLE gpssteer_reader SET idle_in_transaction_session_timeout = '30s';

-- Before PostgreSQL 15, every role may create tables in the schema public. There, also run:
--   REVOKE CREATE ON SCHEMA public FROM PUBLIC;
