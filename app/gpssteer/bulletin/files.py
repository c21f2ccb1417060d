"""The bulletin's daily values as files for other programs: CSV, and a TEMPO2 clock file."""

import re

from gpssteer.bulletin.wording import EXERCISE
from gpssteer.formats.export import table_csv
from gpssteer.steering.words import minute, names_for
from gpssteer.wire.bulletin import BulletinDay, BulletinOut


def as_csv(bulletin: BulletinOut) -> str:
    # The minus sign becomes ASCII, which every spreadsheet reads alike.
    same = {
        "quantity": names_for(bulletin.scale, bulletin.reference).difference.replace("−", "-"),
        "exercise": bulletin.exercise,
    }
    return "".join(table_csv([*BulletinDay.model_fields, *same], (dict(day) | same for day in bulletin.days)))


def as_tempo2(bulletin: BulletinOut) -> str:
    """Return a TEMPO2 clock file. Under a header `# A B` it holds B − A in seconds: minus our offset."""
    if names_for(bulletin.scale).is_gps:
        scale, reference = "UTC(GPST)", "UTC(USNO)" if bulletin.reference == "UTC" else bulletin.reference
    else:
        # TEMPO2 chains clock files by name, and an observatory's file calls GPS time UTC(GPS).
        scale, reference = bulletin.scale, "UTC(GPS)" if bulletin.reference == "GPS" else bulletin.reference
    scale, reference = (re.sub(r"[^\w()']", "_", name, flags=re.ASCII) for name in (scale, reference))
    remarks = [
        f"{scale} {reference}",
        f"The MJD, then {reference} minus {scale} in seconds.",
        f"Smoothed by gpssteer, {minute(bulletin.issued_at)}.",
        *([EXERCISE] if bulletin.exercise else []),
        *bulletin.notes,
    ]
    rows = (f"{day.mjd:.5f} {-day.offset_ns * 1e-9:z.12f}\n" for day in bulletin.days)
    return "".join([*(f"# {remark}\n" for remark in remarks), *rows])
