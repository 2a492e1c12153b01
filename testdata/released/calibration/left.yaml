image_width: 640
image_height: 480
camera_name: left
camera_matrix:
  rows: 3
  cols: 3
  data: [512.003195988, 0.0, 319.701186379, 0.0, 511.9565346807, 239.581609053, 0.0, 0.0, 1.0]
distortion_model: plumb_bob
distortion_coefficients:
  rows: 1
  cols: 5
  data: [-0.0001896981, 0.0008970305, 0.0000822056, 0.0000777157, 0.0]
rectification_matrix:
  rows: 3
  cols: 3
  data: [0.9999988713, 0.0001794602, 0.0014917412, -0.0001794078, 0.9999999833, -0.0000352433, -0.0014917475, 0.0000349756, 0.9999988867]
projection_matrix:
  rows: 3
  cols: 4
  data: [512.6255472638, 0.0, 318.9106054855, 0.0, 0.0, 512.6255472638, 239.6063676406, 0.0, 0.0, 0.0, 1.0, 0.0]
