"""The JSON form of checkpoints. Every number comes back exactly, and reading one runs no stored code."""

from base64 import b64decode, b64encode
from collections.abc import Callable
from datetime import datetime
from functools import cache
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import PlainSerializer, PlainValidator, TypeAdapter

from gpssteer.steering.estimator.bank import Bank
from gpssteer.steering.estimator.clock_model import Array
from gpssteer.steering.estimator.estimate import Estimate

_Value = TypeVar("_Value")
_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)

PackedArray = Annotated[
    Array,
    PlainValidator(lambda pair: np.frombuffer(b64decode(pair[1]), "<f8").astype(np.float64).reshape(pair[0])),
    PlainSerializer(lambda array: [array.shape, b64encode(array.astype("<f8").tobytes()).decode()]),
]
PackedBank = Annotated[
    Bank,
    PlainValidator(lambda text: Bank.from_bytes(b64decode(text))),
    PlainSerializer(lambda bank: b64encode(bank.to_bytes()).decode()),
]
PackedEstimate = Annotated[
    Estimate,
    PlainValidator(lambda pair: Estimate.from_bytes(datetime.fromisoformat(pair[0]), bytes.fromhex(pair[1]))),
    PlainSerializer(lambda it: [it.epoch.isoformat(), it.to_bytes().hex()]),
]


def packed(value: object) -> bytes:
    """Return a dataclass as JSON."""
    return _adapter(type(value)).dump_json(value)


def unpacked(kind: type[_Value], data: bytes | str) -> _Value:
    """Return the dataclass that `packed` wrote."""
    value: _Value = _adapter(kind).validate_json(data)
    return value
