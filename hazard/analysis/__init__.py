"""Pure array functions: along the curve, in space, across the logic tree, contours."""
