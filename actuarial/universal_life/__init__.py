"""The universal life account, the rates that a ledger implies, and the least premiums that keep it in force."""
