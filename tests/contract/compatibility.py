"""Find what in a new OpenAPI document would break a client written against an old one."""

_LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
_UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
_PARTIAL_UPDATES = "PATCH ", "POST /v1/forecasts body.policy.", "POST /v1/ledger/{id}/amend body."


def operations(document):
    paths = document["paths"].items()
    return {f"{method.upper()} {path}": it for path, methods in paths for method, it in methods.items()}


def _alternatives(schema, document):
    if "$ref" in schema:
        named = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        return _alternatives(named, document)
    if options := schema.get("anyOf") or schema.get("oneOf"):
        return [each for option in options for each in _alternatives(option, document)]
    return [schema | {"enum": [schema["const"]]} if "const" in schema else schema]


def _narrowings(wide, narrow):
    """Why a value that fits `narrow` may not fit `wide`."""
    for bound in _LOWER_BOUNDS + _UPPER_BOUNDS:
        sign = 1 if bound in _LOWER_BOUNDS else -1
        if bound in wide and (bound not in narrow or sign * narrow[bound] < sign * wide[bound]):
            yield f"{bound} changed"
    for rule in ("pattern", "format", "multipleOf"):
        if rule in wide and wide[rule] != narrow.get(rule):
            yield f"{rule} changed"
    if "enum" in wide and not ("enum" in narrow and set(narrow["enum"]) <= set(wide["enum"])):
        yield "the allowed values changed"
    for name in set(wide.get("required", ())) - set(narrow.get("required", ())):
        yield f"whether {name} is required changed"


class _Comparison:
    def __init__(self, old, new):
        self._old, self._new = old, new

    def schema(self, place, old, new, *, sent):
        """What the client `sent` must still be taken; what it gets must be what it could get before."""
        # Release 1.1 showed defaults for what a partial update leaves as it is. They were never applied.
        was_never_applied = "default" not in new and place.startswith(_PARTIAL_UPDATES)
        if sent and old.get("default") != new.get("default") and not was_never_applied:
            yield f"{place}: the default changed"
        olds, news = _alternatives(old, self._old), _alternatives(new, self._new)
        wides, narrows = (news, olds) if sent else (olds, news)
        for narrow in narrows:
            kinds = {None, narrow.get("type"), "number" if narrow.get("type") == "integer" else None}
            faults = [list(self._pair(place, it, narrow, sent)) for it in wides if it.get("type") in kinds]
            yield from min(faults, key=len, default=[f"{place}: the type changed"])

    def _pair(self, place, wide, narrow, sent):
        old, new = (narrow, wide) if sent else (wide, narrow)
        yield from (f"{place}: {why}" for why in _narrowings(wide, narrow))
        for name, before in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.schema(f"{place}.{name}", before, new["properties"][name], sent=sent)
            else:
                yield f"{place}.{name}: gone"
        if sent and new.get("additionalProperties") is False and old.get("additionalProperties") is not False:
            yield f"{place}: other fields are no longer taken"
        for inner in ("items", "additionalProperties", "propertyNames"):
            before, after = (it[inner] if isinstance(it.get(inner), dict) else {} for it in (old, new))
            if before or after:
                yield from self.schema(f"{place}[]", before, after, sent=sent)

    def content(self, place, old, new, *, sent):
        for media_type, before in old.get("content", {}).items():
            if (after := new.get("content", {}).get(media_type)) is None:
                yield f"{place}: {media_type} is gone"
            else:
                yield from self.schema(place, before.get("schema", {}), after.get("schema", {}), sent=sent)

    def operation(self, place, old, new):
        if old["operationId"] != new["operationId"]:
            yield f"{place}: the operationId changed"
        if new.get("security") and new["security"] != old.get("security"):
            yield f"{place}: it needs other credentials"
        olds, news = (
            {(it["in"], it["name"]): it for it in each.get("parameters", ())} for each in (old, new)
        )
        for key, before in olds.items():
            if key in news:
                yield from self.schema(f"{place} {key[1]}", before["schema"], news[key]["schema"], sent=True)
            else:
                yield f"{place} {key[1]}: gone"
        for key, after in news.items():
            if after.get("required") and not olds.get(key, {}).get("required"):
                yield f"{place} {key[1]}: now required"
        old_body, new_body = old.get("requestBody", {}), new.get("requestBody", {})
        if new_body.get("required") and not old_body.get("required"):
            yield f"{place} body: now required"
        yield from self.content(f"{place} body", old_body, new_body, sent=True)
        for status, before in old["responses"].items():
            if status in new["responses"]:
                yield from self.content(f"{place} {status}", before, new["responses"][status], sent=False)
            else:
                yield f"{place} {status}: gone"


def breaks(old, new):
    """One line for each."""
    comparison, present, found = _Comparison(old, new), operations(new), []
    for place, before in operations(old).items():
        found += (
            comparison.operation(place, before, present[place]) if place in present else [f"{place}: gone"]
        )
    return found
