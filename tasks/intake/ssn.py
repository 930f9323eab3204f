"""Social security numbers are kept only as hashes, under a key that lives outside the warehouse."""

from __future__ import annotations

import hmac
import secrets
from dataclasses import dataclass

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.tasks.files import replacing
from lifeval.tasks.fund import Fund

KEY_FILE = "ssn.key"


@dataclass(frozen=True, repr=False)
class SsnKey:
    secret: bytes

    @classmethod
    def of(cls, fund: Fund, stored_check: str | None) -> SsnKey:
        """The fund's key, or a new one, not yet saved, if it has never needed one."""
        path = fund.folder / KEY_FILE
        secret = path.read_bytes().strip() if path.exists() else b""
        key = cls(secret or secrets.token_hex(32).encode())
        if stored_check not in (None, key.check):
            fault = "is not the key" if secret else "is missing. It is the key"
            cause = f"{fault} that the stored social security numbers were hashed with: restore it from a backup"
            raise InputError([Problem(cause, KEY_FILE)])
        return key

    @property
    def check(self) -> str:
        return self._hash("lifeval key check")

    def hashed(self, numbers: pl.Series) -> pl.Series:
        digits = numbers.str.replace_all(r"[^0-9]", "")
        return pl.Series(numbers.name, [self._hash(each) if each else None for each in digits.to_list()], pl.String)

    def save(self, fund: Fund) -> None:
        with replacing(fund.folder / KEY_FILE, private=True) as draft:
            draft.write_bytes(self.secret + b"\n")

    def _hash(self, text: str) -> str:
        return hmac.digest(self.secret, text.encode(), "sha256").hex()
