"""Social security numbers are kept only as hashes, under a key that lives outside the warehouse."""

from __future__ import annotations

import hmac
import secrets
from dataclasses import dataclass

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.tasks.support.files import replacing
from lifeval.tasks.support.fund import Fund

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
            cause = f"{fault} that stored numbers or erased names were hashed with: restore it from a backup"
            raise InputError([Problem(cause, KEY_FILE)])
        return key

    @property
    def check(self) -> str:
        return hmac.digest(self.secret, b"lifeval key check", "sha256").hex()

    def hash_of_text(self, text: str) -> str:
        return hmac.digest(self.secret, text.encode(), "sha256").hex()

    def hashed(self, numbers: pl.Series) -> pl.Series:
        digits = numbers.str.replace_all(r"[^0-9]", "")
        # Copying the keyed state is quicker than keying afresh, which tells over millions of numbers.
        keyed = hmac.new(self.secret, digestmod="sha256")

        def hash_of(number: bytes) -> str:
            state = keyed.copy()
            state.update(number)
            return state.hexdigest()

        hashes = [hash_of(each) if each else None for each in digits.cast(pl.Binary).to_list()]
        return pl.Series(numbers.name, hashes, pl.String)

    def save(self, fund: Fund) -> None:
        with replacing(fund.folder / KEY_FILE, private=True) as draft:
            draft.write_bytes(self.secret + b"\n")
