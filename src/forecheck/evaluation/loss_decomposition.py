"""These were released here. They are now `forecheck.decompose_loss` and `.reliability_curve`."""

from forecheck.families.recalibration.decomposition import decompose_loss, reliability_curve

__all__ = ["decompose_loss", "reliability_curve"]
