"""The test rig: real X servers and buses, and simulated devices behind umockdev."""
