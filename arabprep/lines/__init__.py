"""Line segmentation: baselines, the ink that each owns, polygons and line images."""
