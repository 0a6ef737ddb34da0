"""The unit-free test of calibration."""
