"""Logging to standard error, with one JSON object on each line."""

import json
import logging
from contextvars import ContextVar
from datetime import UTC, datetime

from gpssteer.timekeeping.instants import stamp

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": stamp(datetime.fromtimestamp(record.created, UTC)),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if current := request_id.get():
            entry["request_id"] = current
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return json.dumps(entry)


def configure(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    # Set only these two: at a low level, other libraries log headers and query parameters.
    logging.getLogger("gpssteer").setLevel(level.upper())
    logging.getLogger("uvicorn.error").setLevel("INFO" if level == "debug" else level.upper())
