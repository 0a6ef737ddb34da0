"""Compile the kernels of the macro study, which this one shares."""

from forecheck.studies.macro.warm_up import warm_up as warm_up
