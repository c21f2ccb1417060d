"""The five views for dashboards. They are a released interface: later releases may only add columns."""

from alembic import op

revision = "0016"
down_revision = "0015"


def _from_json(column: str, **types: str) -> str:
    """Return a select list that has each of these keys of a JSON object as a column of that type."""
    if op.get_bind().dialect.name == "sqlite":
        return ", ".join(f"json_extract({column}, '$.{key}') AS {key}" for key in types)
    return ", ".join(f"({column}::json ->> '{key}')::{kind} AS {key}" for key, kind in types.items())


def upgrade() -> None:
    estimate = dict.fromkeys(("offset_ns", "rate_ns_per_day", "sigma_ns", "sigma_ns_per_day"), "float8")
    if op.get_bind().dialect.name == "sqlite":
        error_s = "(julianday(issued_at) - julianday(true_issued_at)) * 86400"
    else:
        error_s = "extract(epoch FROM issued_at - true_issued_at)"
    # An estimate for a date that proved false is left out, by the hour that withdraws UTC parameters too.
    date_is_true = f"(true_issued_at IS NULL OR abs({error_s}) <= 3600)"
    # A directive keeps the estimate that it came from. The audit trail has it for a day with no directive.
    op.execute(f"""
        CREATE VIEW view_offset AS
        SELECT coalesce(true_issued_at, issued_at) AS time, {", ".join(estimate)}, id AS directive_id
        FROM directives WHERE offset_ns IS NOT NULL AND {date_is_true}
        UNION ALL
        SELECT * FROM (
            SELECT at, {_from_json("detail", **estimate, directive_id="bigint")}
            FROM audit WHERE action = 'estimate.record'
        ) AS recorded
        WHERE EXISTS (SELECT 1 FROM directives WHERE id = recorded.directive_id AND {date_is_true})
    """)
    op.execute(f"""
        CREATE VIEW view_reports AS
        SELECT epoch AS time, id, source, epoch, a0_ns, a1_ns_per_day, sigma_ns, sigma_ns_per_day,
            leap_seconds, revision, status, review, suspicion, issued_at, reason,
            withdrawn_by IS NOT NULL AS withdrawn,
            CASE
                WHEN withdrawn_by IS NOT NULL
                    THEN 'Withdrawn by ' || withdrawn_by || ': ' || withdrawn_because
                WHEN revived_at IS NOT NULL AND review IS NULL
                    THEN 'It revises a report that an operator had rejected' || coalesce('. ' || note, '')
                ELSE note
            END AS note,
            source = coalesce(
                (SELECT {_from_json("settings", source="text")} FROM policies ORDER BY id DESC LIMIT 1),
                'usno'
            ) AS steers,
            coalesce(stands_in, false) AS stands_in, received_at
        FROM reports WHERE newest
    """)
    op.execute("""
        CREATE VIEW view_directives AS
        SELECT coalesce(d.true_issued_at, d.issued_at) AS time, d.id, d.status, d.law,
            d.frequency_step_ns_per_day, d.drift_ns_per_day2,
            d.issued_at, d.expires_at, d.limited, d.hold AS holdover, d.reason, d.policy_version,
            d.decided_by, d.decision_reason,
            CASE WHEN d.decided_by IS NULL OR d.status = 'proposed' THEN d.held_by END AS held_by,
            l.applied_at, l.frequency_step_ns_per_day AS applied_frequency_step_ns_per_day,
            l.drift_ns_per_day2 AS applied_drift_ns_per_day2, l.broke_limit AS applied_broke_limit
        FROM directives AS d LEFT JOIN ledger AS l ON l.directive_id = d.id AND NOT l.void
    """)
    whole = "tot_s", "wnt", "wnt_full", "delta_t_ls", "wnlsf", "wnlsf_full", "dn", "delta_t_lsf"
    parameters = {
        **dict.fromkeys(("a0_s", "a1_s_per_s", "sigma_ns", "bound_ns"), "float8"),
        **dict.fromkeys(whole, "integer"),
        **dict.fromkeys(("meets_100_ns", "leap_verified"), "boolean"),
    }
    op.execute(f"""
        CREATE VIEW view_utc_parameters AS
        SELECT issued_at AS time, id, issued_at, {_from_json("parameters", **parameters)},
            line_offset_ns, line_rate_ns_per_day
        FROM uploads WHERE withdrawn_at IS NULL
    """)
    op.execute("""
        CREATE VIEW view_alarms AS
        SELECT raised_at AS time, id, code, subject, severity, message, cure, raised_at, critical_at,
            cleared_at, acknowledged_at, acknowledged_by, note
        FROM alarms
    """)
