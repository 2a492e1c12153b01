# Depth for a robot, from a USB stereo camera that sends both eyes in one picture.
# Copy this to /etc/saddle/saddle.yaml. "saddle config default" explains every key.
version: 1
task: stereo

capture:
  source: 0               # better, the by-id path that "saddle doctor" prints
  split: side-by-side
  width: 1280             # of both eyes together
  height: 480
  fps: 30

plan:
  fps: 15

obstacles:
  below: 0.1              # metres under the camera that count; less than its height over the floor

# As it is, this gives a first picture, in pixels of disparity. For true depth in metres, calibrate
# with "saddle calib make" or another tool, then take the # off these lines and the robot's outputs.
#calib:
#  files: [/etc/saddle/left.yaml, /etc/saddle/right.yaml]
#ros:
#  dds:
#    enabled: true        # needs saddle-dds; anyone on the network can then read the pictures
#mavlink:
#  address: /dev/serial0
#gpio:
#  health: GPIO27
#  obstacle: GPIO17       # active when something is too near, or depth is stale
#  clear_pulse: GPIO22    # 10 Hz while the way is clear, so that silence means stop
#  obstacle_distance: 0.6
