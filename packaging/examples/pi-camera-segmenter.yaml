# Segments the picture of a Raspberry Pi ribbon camera. It needs rpicam-apps, and no OpenCV.
# Copy this to /etc/saddle/saddle.yaml. "saddle config default" explains every key.
version: 1
task: segment

capture:
  # A width that is a multiple of 128 has no row padding; for any other, give the stride.
  source: "exec:rpicam-vid --timeout 0 --nopreview --codec yuv420 --width 640 --height 480 --framerate 15 --output -"
  format: yuv420
  width: 640
  height: 480

plan:
  budget: 66ms

segment:
  classes: 4              # found by K-means
  # For classes of your own, paint on a copy of a frame, fit a model, and name it in place of classes:
  #   saddle segment frame.png --scribbles painted.png --save-model /etc/saddle/model.json -o labels.png
  #model: /etc/saddle/model.json
