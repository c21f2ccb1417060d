"""The JSON form of checkpoints. Every number comes back exactly, and reading one runs no stored code."""

from base64 import b64decode, b64encode
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import PlainSerializer, PlainValidator, TypeAdapter

from gpssteer.steering.estimator.bank import Bank
from gpssteer.steering.estimator.clock_model import Array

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


def packed(value: object) -> bytes:
    """Return a dataclass as JSON."""
    return _adapter(type(value)).dump_json(value)


def unpacked(kind: type[_Value], data: bytes | str) -> _Value:
    """Return the dataclass that `packed` wrote."""
    value: _Value = _adapter(kind).validate_json(data)
    return value
