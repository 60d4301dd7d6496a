"""The live plots: their frames, their numbers and the formula above them."""
