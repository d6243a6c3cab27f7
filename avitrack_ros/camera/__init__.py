"""The per-camera stage: where the detector looks, and what its results mean for one camera's tracks."""
