"""The line in another tool's file by which `--resume` knows which config made it."""

from collections.abc import Mapping
from typing import Any

from windgen.version import __version__

MAKER = "Made by windgen"


def describe_origin(attrs: Mapping[str, Any], is_whole: bool, options: Mapping[str, Any]) -> str:
    digest = attrs.get("config_digest", "") if is_whole else ""
    origin = origin_ending(digest, attrs["realization"], options)
    return f"{MAKER} {__version__}, seed {attrs['seed']}, {origin}"


def origin_ending(digest: str, realization: int, options: Mapping[str, Any]) -> str:
    hub = f", hub at {options['hub_height']:.9g} m" if options.get("hub_height") else ""
    marked = {True: ", periodic", False: ", not periodic", None: ""}[options.get("periodic")]
    return f"realization {realization}{hub}{marked}" + (
        f", config {digest[:16]}." if digest else "."
    )
