"""The track: detection, points, blockings, and the direction of lines."""
