# Optical flow at a high rate from a small picture, as from a camera that looks at the ground.
# Copy this to /etc/saddle/flow.yaml and run it as saddle@flow, beside other instances.
# "saddle config default" explains every key.
version: 1
task: flow

capture:
  source: 0               # better, the by-id path that "saddle doctor" prints
  width: 640
  height: 480
  fps: 30
  scale: 0.5

flow:
  range: 32               # the largest motion between two frames, in pixels of the scaled picture

plan:
  budget: 33ms

compute:
  preset: fast
  threads: 1

http:
  listen: 127.0.0.1:8643  # each instance needs a port of its own; read /stream there
