Camera: {setup: stereo, model: perspective, cols: 640, rows: 400, fx: 400, fy: 400, cx: 318, cy: 202,
         k1: 0, k2: 0, p1: 0, p2: 0, k3: 0, focal_x_baseline: 40}
StereoRectifier:
  model: fisheye
  K_left: [300, 0, 318, 0, 301, 202, 0, 0, 1]
  D_left: [0.01, 0, 0, 0]
  R_left: [1, 0, 0, 0, 1, 0, 0, 0, 1]
  K_right: [302, 0, 321, 0, 303, 199, 0, 0, 1]
  D_right: [0.02, 0, 0, 0]
  R_right: [1, 0, 0, 0, 1, 0, 0, 0, 1]
