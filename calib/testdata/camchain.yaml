# An imaginary rig, in Kalibr's format.
cam0:
  camera_model: pinhole
  distortion_coeffs: [-0.2, 0.05, 0.001, -0.002]
  distortion_model: radtan
  intrinsics: [500, 502, 322, 238]
  resolution: [640, 480]
cam1:
  T_cn_cnm1:
  - [0.99980001, -0.01999867, 0, -0.12]
  - [0.01999867, 0.99980001, 0, 0.001]
  - [0, 0, 1, 0.002]
  - [0, 0, 0, 1]
  camera_model: pinhole
  distortion_coeffs: [-0.21, 0.06, 0, 0.001]
  distortion_model: radtan
  intrinsics: [505, 506, 317, 244]
  resolution: [640, 480]
