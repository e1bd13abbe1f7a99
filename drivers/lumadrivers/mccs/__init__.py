"""A monitor's controls over DDC/CI, as VESA's command set (MCCS) has them. See docs/ddc.md."""
