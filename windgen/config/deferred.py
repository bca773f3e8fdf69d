"""Sections that most configs lack. Their code is imported when a config has them."""

from pkgutil import resolve_name
from typing import Annotated, Any

from pydantic import GetPydanticSchema
from pydantic_core import core_schema


def deferred(name: str) -> Any:
    """Stands in an annotation for the `Parameters` class of this name, written module:Class."""
    schema = core_schema.with_info_plain_validator_function(
        lambda given, info: resolve_name(name).parse(given, info.context)
    )

    def json_schema(_: Any, handler: Any) -> Any:
        resolve_name(name).model_rebuild()
        # Within another schema, the class gets a definition of its own.
        return handler(core_schema.chain_schema([resolve_name(name).__pydantic_core_schema__]))

    return Annotated[object, GetPydanticSchema(lambda *_: schema, json_schema)]
