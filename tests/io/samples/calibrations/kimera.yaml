%YAML:1.0
camera_id: front
T_BS: {rows: 4, cols: 4, data: [0, -1, 0, 0.01, 1, 0, 0, 0.02, 0, 0, 1, 0.03, 0, 0, 0, 1]}
resolution: [640, 400]
camera_model: pinhole
intrinsics: [400, 401, 318, 202]
distortion_model: none
