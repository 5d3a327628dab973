"""Options become flags by rule, and the program checks them, so no list of them is kept here."""

import os
import re
from collections.abc import Iterable, Mapping
from datetime import datetime, time
from pathlib import Path

import numpy as np
import pandas as pd

from ._errors import InputError
from ._process import usage
from ._tables import write_table


def flags_of(options: Mapping[str, object], command: str, scratch: Path) -> list[str]:
    flags: list[str] = []
    for name, value in options.items():
        flag = "--" + name.rstrip("_").replace("_", "-")
        if isinstance(value, (bool, np.bool_)):
            flags += [flag] if value else _negation_of(flag, command)
        elif isinstance(value, pd.DataFrame):
            flags.append(f"{flag}={write_table(value, scratch / f'{name}.csv')}")
        elif isinstance(value, list) and any(isinstance(item, (list, tuple)) for item in value):
            flags += [f"{flag}={_text_of(item)}" for item in value]
        elif value is not None:
            flags.append(f"{flag}={_text_of(value)}")
    return flags


def _negation_of(flag: str, command: str) -> list[str]:
    """False is --no-flag where the command has one, and otherwise the flag's absence."""
    known = re.findall(r"--[a-z0-9-]+", usage(command))
    negation = "--no-" + flag[2:]
    if negation in known:
        return [negation]
    if flag in known:
        return []
    raise InputError(f"unknown option '{flag}'")


def _text_of(value: object) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{name}={_text_of(item)}" for name, item in value.items())
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(_text_of, value))
    if isinstance(value, datetime):
        return (value.date() if value.time() == time() else value).isoformat()
    text = str(value)
    return os.path.expanduser(text) if text.startswith("~/") else text
