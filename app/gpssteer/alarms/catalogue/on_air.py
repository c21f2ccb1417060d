"""The satellites"""

from gpssteer.alarms import kind_makers

warning, critical = kind_makers(view="broadcast")
_RETIRE = "If a satellite is out of service, retire it (`gpssteer satellites retire`)."

WHEN_UNNAMED = "when a navigation file does not name the satellite"
WHEN_MEASURED, WHEN_BOTH = "when it was measured", "when it was both heard and measured"
_MEASURE_AGAIN = (
    "post a later measurement of the same satellite, or of the whole if none is named (`gpssteer satellites "
    "measured`). If the measurement was the mistake, post the right value for its time."
)
ON_AIR_WRONG = critical(
    code="on_air_wrong",
    meaning="A satellite was heard with a wrong parameter set, or UTC as received was measured past the "
    "tolerance.",
    cure="If another alarm doubts the reports, the ledger or the leap table, cure it first: the fault may be "
    "here. Upload the newest parameter set to each (`gpssteer nav show`), then post or import what is heard "
    f"from it in the same message: the alarm clears when each is heard right. {_RETIRE}",
    cases={
        WHEN_UNNAMED: "{cure} For the unnamed one, check every satellite, then import a later file of the "
        "same kind; without one, it lapses after {days} days.",
        WHEN_MEASURED: "If the satellites carry our newest parameter set, suspect the reports or the ledger, "
        f"and cure their alarms first. Upload that set (`gpssteer nav show`), then {_MEASURE_AGAIN}",
        WHEN_BOTH: f"{{cure}} Then {_MEASURE_AGAIN}",
    },
    lapses=True,
)
UPLOAD_OVERDUE = warning(
    code="upload_overdue",
    meaning="A satellite's parameter set is too old or too far out to trust, or its leap fields differ from "
    "the leap table. It is critical once they put a receiver's UTC out by whole seconds.",
    cure="Upload the newest parameter set to each (`gpssteer nav show`), and record that "
    f"(`gpssteer satellites uploaded`). {_RETIRE}",
)
