"""Fexa and Nagel's tracking of 3D models through occlusion."""
