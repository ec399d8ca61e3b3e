"""The accounts of model/lowering/accounts.py. A walk without a ledger is compiled without any of this."""
