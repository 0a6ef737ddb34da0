"""An earlier home of `decompose_loss` and `reliability_curve`."""
