"""What `calibrate` and `verify` share."""
