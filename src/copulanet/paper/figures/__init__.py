"""The figures of the simulation and calibration studies."""
