"""What `calibrate`, `verify` and `match` share."""
