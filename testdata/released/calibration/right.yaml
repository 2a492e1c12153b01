image_width: 640
image_height: 480
camera_name: right
camera_matrix:
  rows: 3
  cols: 3
  data: [511.9311532689, 0.0, 319.6774414084, 0.0, 511.8785874603, 239.6307508175, 0.0, 0.0, 1.0]
distortion_model: plumb_bob
distortion_coefficients:
  rows: 1
  cols: 5
  data: [-0.0004661206, 0.0015941681, 0.000100776, 0.0001044182, 0.0]
rectification_matrix:
  rows: 3
  cols: 3
  data: [0.9999987813, 0.0002072541, 0.0015474025, -0.0002073084, 0.9999999779, 0.0000349491, -0.0015473952, -0.0000352698, 0.9999988022]
projection_matrix:
  rows: 3
  cols: 4
  data: [512.6255472638, 0.0, 318.9106054855, -61.4663219105, 0.0, 512.6255472638, 239.6063676406, 0.0, 0.0, 0.0, 1.0, 0.0]
