"""The tabs Tune and Check."""
