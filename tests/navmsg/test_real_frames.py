"""Tests with frames that were recorded from the satellites."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from gpssteer.navmsg import cnav, lnav
from gpssteer.navmsg.inspection import inspect_cnav, inspect_lnav
from gpssteer.timekeeping.leaps import packaged_table
from tests.support.needs import shared

LNAV_INPUTS = (
    "tlm_message",
    "tlm_bit23",
    "tlm_bit24",
    "tow_count",
    "alert",
    "anti_spoof",
    "word10_reserved14",
)
CNAV_INPUTS = ("prn", "tow_count", "alert", "clock_bits_39_127", "reserved51")


def recorded(name, key):
    return json.loads(shared(f"data/navmsg/{name}.json").read_text())[key]


def received_at(gps_time, frame):
    return datetime.fromisoformat(gps_time).replace(tzinfo=UTC) - timedelta(seconds=frame["raw"]["dtLS"])


def test_every_lnav_frame_decodes_and_encodes_back():
    frames = recorded("lnav_p18", "frames")
    assert len(frames) == 180
    for frame in frames:
        fields = frame["raw"] | {name: frame[name] for name in LNAV_INPUTS}
        assert lnav.decode(lnav.from_hex(frame["words_transmitted"])) == (fields, "as_transmitted")
        assert lnav.to_hex(lnav.encode(fields)) == frame["words_transmitted"]

        decoded, convention = lnav.decode(lnav.from_hex(frame["words_recorded"]))
        assert decoded == fields
        if any(int(word, 16) & 1 for word in frame["words_transmitted"]):
            assert convention == frame["receiver_convention"]


def test_every_cnav_message_decodes_and_encodes_back():
    messages = recorded("cnav_33", "messages")
    assert len(messages) == 55
    for message in messages:
        fields = message["raw"] | {name: message[name] for name in CNAV_INPUTS}
        assert cnav.decode(cnav.from_hex(message["hex300"])) == fields
        assert cnav.to_hex(cnav.encode(fields)) == message["hex300"]


def test_sound_frames_raise_no_warning_when_they_were_received():
    for frame in recorded("lnav_p18", "frames"):
        found = inspect_lnav(frame["words_recorded"], received_at(frame["gps_time"], frame), packaged_table())
        assert found.warnings == []
        assert found.tot_lead_hours == pytest.approx(frame["tot_lead_hours"], abs=0.02)
    for message in recorded("cnav_33", "messages"):
        at = received_at(message["gps_time_next_message"], message)
        found = inspect_cnav(message["hex300"], at, packaged_table())
        assert found.warnings == []
        assert found.tot_lead_hours == pytest.approx(message["tot_lead_hours"], abs=0.02)


def test_the_words_captured_in_january_2016_carry_our_parity_and_fields():
    for row in recorded("anomaly_2016_words", "rows"):
        word7, word8 = int(row["word7"], 16), int(row["word8"], 16)
        assert [tail for tail in range(4) if lnav.parity(word7 >> 6, tail) == word7 & 63] == row[
            "word7_parity_ok_for_D29D30"
        ]
        assert lnav.parity(word8 >> 6, word7) == word8 & 63
        fields = {name: row[name] for name in ("A0", "tot", "WNt")}
        bits = lnav.LAYOUT.pack(fields | {"A1": 0, "dtLS": 17, "WNLSF": 59, "DN": 3, "dtLSF": 17})
        assert bits >> 48 & (1 << 48) - 1 == (word7 >> 6) << 24 | word8 >> 6
