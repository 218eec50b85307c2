"""The public functions, which `bwbb` hands on."""
