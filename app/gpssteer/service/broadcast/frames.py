"""Encode and decode LNAV and CNAV frames from any origin. Nothing is stored."""

from dataclasses import asdict
from datetime import datetime

from gpssteer.navmsg import cnav, lnav
from gpssteer.navmsg.inspection import inspect_cnav, inspect_lnav
from gpssteer.timekeeping.leaps import LeapTable
from gpssteer.wire.frames import CnavFrame, DecodedOut, DecodeIn, EncodeIn, LnavFrame


def encode(body: EncodeIn) -> LnavFrame | CnavFrame:
    if body.format == "lnav":
        return LnavFrame(lnav=lnav.to_hex(lnav.encode(body.fields)))
    return CnavFrame(cnav=cnav.to_hex(cnav.encode(body.fields)))


def decode(body: DecodeIn, at: datetime, leaps: LeapTable) -> DecodedOut:
    if body.lnav is not None:
        return DecodedOut(**asdict(inspect_lnav(body.lnav, at, leaps)))
    return DecodedOut(**asdict(inspect_cnav(body.cnav or "", at, leaps)))
