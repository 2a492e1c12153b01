# Segments the picture of a Raspberry Pi ribbon camera. It needs rpicam-apps, and no OpenCV.
# Copy this to /etc/saddle/saddle.yaml. "saddle config default" explains every key.
version: 1
task: segment

capture:
  # A width that is a multiple of 128 has no row padding; for any other, give the stride.
  source: "exec:rpicam-vid --timeout 0 --nopreview --flush --codec yuv420 --width 640 --height 480 --framerate 15 --output -"
  format: yuv420
  width: 640
  height: 480

plan:
  budget: 66ms

segment:
  change: true            # label what moves; classes that are painted in the page replace this
  # Or paint on a copy of a frame, learn a model, and name it in place of change:
  #   saddle segment frame.png --scribbles painted.png --save-model /etc/saddle/model.json
  #model: /etc/saddle/model.json

http:
  control: true           # the page, on loopback, may paint classes and draw zones
