"""The plan and its ledger: the definition of the study."""
