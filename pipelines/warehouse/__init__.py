"""The ledger of files, the merged raw tables, the aggregates and publishing."""
