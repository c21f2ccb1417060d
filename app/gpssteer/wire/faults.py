"""Turn Pydantic's validation errors into messages that name the field, the cause and the cure."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from gpssteer.errors import InvalidInput
from gpssteer.steering.law_settings import NAME_PATTERN
from gpssteer.wire.base import FieldProblem

_PLACES = ("body", "query", "path", "header")
_OUT_OF_RANGE = ("greater_than", "greater_than_equal", "less_than", "less_than_equal")
_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
_MOST_SHOWN = 10
Model = TypeVar("Model", bound=BaseModel)


def _range(model: type[BaseModel] | None, name: str) -> str:
    rules = model.model_fields[name].metadata if model and name in model.model_fields else []
    bounds = [(words, getattr(rule, key, None)) for key, words in _BOUNDS.items() for rule in rules]
    return " and ".join(f"{words} {bound:.10g}" for words, bound in bounds if bound is not None)


def _message(fault: Mapping[str, Any], name: str, model: type[BaseModel] | None) -> str:
    kind = fault["type"]
    if kind == "extra_forbidden":
        known = list(model.model_fields) if model else []
        if close := get_close_matches(name, known, n=1):
            return f"there is no such field; did you mean {close[0]}?"
        cure = f"the fields are {', '.join(known)}" if known else "leave it out"
        return f"there is no such field; {cure}"
    if kind in _OUT_OF_RANGE and (allowed := _range(model, name)):
        return f"it is out of range; give a value {allowed}"
    if kind == "missing":
        return "it is required"
    if kind == "tuple_type":
        return 'give a list, such as ["first", "second"]'
    if kind == "string_pattern_mismatch" and fault["ctx"]["pattern"] == NAME_PATTERN:
        return "give 1 to 64 characters, with no control character and no space at either end"
    return str(fault["msg"]).removeprefix("Value error, ")


def explained(faults: Iterable[Mapping[str, Any]], model: type[BaseModel] | None) -> list[FieldProblem]:
    """Describe each fault, without repeating its value, which may be huge or a misplaced secret."""
    problems = []
    for fault in list(faults)[:_MOST_SHOWN]:
        parts = [str(part)[:80].encode(errors="replace").decode() for part in fault["loc"]]
        name = ".".join(parts[1:] if len(parts) > 1 and parts[0] in _PLACES else parts) or "body"
        problems.append(FieldProblem(field=name, message=_message(fault, name, model)))
    return problems


def one_line(problems: Iterable[FieldProblem]) -> str:
    return ". ".join(f"{problem.field}: {problem.message}" for problem in problems)


def validated(model: type[Model], values: Mapping[str, Any]) -> Model:
    """Return the values as this model, or raise InvalidInput with a one-line message."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problems = explained(error.errors(), model)
        raise InvalidInput(one_line(problems), field=problems[0].field) from None
