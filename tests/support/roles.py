"""Who may do what: the contract, written down apart from the code."""

ROLES = {"usno", "mcs", "operator", "viewer"}
PUBLIC = {"/healthz", "/readyz", "/", "/docs", "/openapi.json", "/static/{name}"}
# Every role may GET. A route with any other method must be listed.
WRITERS = {
    "POST /v1/ledger": {"mcs", "operator"},
    "POST /v1/ledger/{id}/amend": {"mcs", "operator"},
    "POST /v1/ledger/amendments": {"mcs", "operator"},
    "POST /v1/ledger/openings": {"operator"},
    "POST /v1/nav/uploads/{id}/ack": {"mcs"},
    "POST /v1/nav/measurements": {"usno", "operator"},
    "POST /v1/nav/observations": {"usno", "operator"},
    "PATCH /v1/satellites/{name}": {"operator"},
    "POST /v1/reports/review": {"operator"},
    "POST /v1/steps": {"usno", "operator"},
    "POST /v1/steps/{id}/withdraw": {"usno", "operator"},
    "PUT /v1/leap-seconds/expiry": {"operator"},
    "POST /v1/reports": {"usno"},
    "POST /v1/reports/{id}/review": {"operator"},
    "POST /v1/reports/{id}/withdraw": {"usno", "operator"},
    "POST /v1/imports": {"usno", "mcs", "operator"},  # and then by the kind of file
    "POST /v1/directives": {"operator"},
    "POST /v1/directives/{id}/ack": {"mcs"},
    "POST /v1/directives/{id}/approve": {"operator"},
    "POST /v1/directives/{id}/reject": {"operator", "mcs"},
    "POST /v1/leap-seconds": {"operator"},
    "POST /v1/leap-seconds/reset": {"operator"},
    "DELETE /v1/leap-seconds/{effective}": {"operator"},
    "POST /v1/clock-readings": {"mcs"},
    "PATCH /v1/clocks/{name}": {"operator"},
    "PUT /v1/reference": {"operator"},
    "PATCH /v1/policy": {"operator"},
    "PUT /v1/exercise/time": {"operator"},
    "POST /v1/alarms/{id}/ack": {"operator", "mcs"},
    "POST /v1/time/confirm": {"operator"},
    "POST /v1/restore/confirm": {"operator"},
    # These store nothing.
    "POST /v1/nav/decode": ROLES,
    "POST /v1/nav/encode": ROLES,
    "POST /v1/forecasts": ROLES,
}
