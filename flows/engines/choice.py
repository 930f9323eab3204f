"""Which engines a caller has asked for, found without importing either."""

import os
import re
import tomllib
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from lifeval.schemas.errors import InputError

_API_URL = "PREFECT_API_URL"
LOCAL = "local"
_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:.]+\]):(?P<port>[0-9]{1,5})")
_LAST_PORT = 65535


def require_dask(dask: str | None) -> None:
    """Refuse `--dask` without its extra, or with no address, before any work is done."""
    if dask is None:
        return
    address = _ADDRESS.fullmatch(dask)
    if dask != LOCAL and not (address and int(address["port"]) <= _LAST_PORT):
        raise InputError(f"--dask must be `local` or an address such as tcp://host:8786, not {dask!r}")
    if not (find_spec("prefect_dask") and find_spec("distributed")):
        raise InputError("--dask needs the optional extra `dask`. In lifeval's folder, run: pip install '.[dask]'")


def use_prefect(choice: bool | None) -> bool:
    """The caller's choice, or else whether a server is configured in any place that Prefect looks."""
    if choice is not None:
        return choice
    if _API_URL in os.environ:
        return bool(os.environ[_API_URL])
    home = Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser()
    profiles = _toml(Path(os.environ.get("PREFECT_PROFILES_PATH", home / "profiles.toml")))
    profile = profiles.get("profiles", {}).get(os.environ.get("PREFECT_PROFILE", profiles.get("active")), {})
    dotenv = Path(".env").read_text(encoding="utf-8", errors="replace") if Path(".env").is_file() else ""
    return bool(
        profile.get(_API_URL)
        or _toml(Path("prefect.toml")).get("api", {}).get("url")
        or _toml(Path("pyproject.toml")).get("tool", {}).get("prefect", {}).get("api", {}).get("url")
        or re.search(rf"^(export +)?{_API_URL} *= *['\"]?\w", dotenv, re.MULTILINE)
    )


def _toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
