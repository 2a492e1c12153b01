# Settings of "saddle run". Every key is here with its default, so a file of your own needs only the
# keys that it changes. "saddle config check FILE" finds mistakes, and SIGHUP reloads the file.
# Times have a unit, as in 33ms or 1.5s. Relative paths start at the working directory.

version: 1            # of this file's format
task: stereo          # stereo, flow or segment
max_age: 0s           # an older map is stale; 0s takes 500ms, or four frame times if that is longer
state_folder: ""      # for what is changed in the page; "" takes the systemd unit's, or ~/.local/state/saddle

capture:
  # One of:
  #   demo                               the built-in scene
  #   0, /dev/v4l/by-id/...              a camera; a by-id path survives a reboot
  #   rtsp://..., http://...             an RTSP or MJPEG stream
  #   libcamerasrc ! video/x-raw,...     a GStreamer pipeline
  #   drive.mp4, frames/, "left/*.png"   a video, an image folder or a pattern
  #   "exec:rpicam-vid ... -o -", "-"    raw frames from a command, standard input, a pipe or a file
  #   bags/, saddle-00000001.mcap        a recording made by ros.record
  source: demo
  right: ""           # a second source, for the right eye
  split: none         # side-by-side, top-bottom or interleaved (by byte), if one picture holds both eyes
  width: 0            # of the whole picture: asked of a camera, and needed for raw frames
  height: 0
  fps: 0              # asked of a camera; files play at this rate, or with 0 as fast as they can
  format: ""          # a camera's code (default MJPG); raw: grey, y10 to y16, yuv420, nv12, yuyv, uyvy, rgb, bgr
  stride: 0           # bytes in a row of a raw frame, if rows are padded
  range: auto         # of luma in YUV frames: limited (16 to 235) or full; auto asks the driver, and knows rpicam-vid
  swap: false         # exchange the eyes
  flip: none          # horizontal, vertical, or both for a camera that is upside down
  scale: 1            # shrink each eye by this factor
  keep: auto          # newest drops late frames, all drops none; auto is newest for live sources
  loop: false         # play a file again when it ends
  timeout: 0s         # reopen a silent camera after this; 0s takes 1.5s, or three frame times
  freeze: 0s          # reopen one whose picture stays the very same; 0s takes 1.5s (RTSP 10s), -1s never does
  max_skew: 20ms      # the most time between the two pictures of a pair
  worker: ""          # path of saddle-opencv, if it is neither beside saddle nor on the PATH
  exposure: 0s        # a V4L2 camera's exposure time, as in 5ms; 0s leaves it to the camera
  gain: 0             # its gain, in percent of its range; 0 leaves it to the camera

# What the iteration count follows from; with nothing given it is the preset's. Under a rate or a
# budget it follows the board's speed. Iterations or accuracy fix it, and a budget is then only checked.
plan:
  fps: 0              # maps a second: a budget of 1/fps, and a faster camera's extra frames are skipped
  budget: 0s          # time for one map
  iterations: 0
  accuracy: 0         # the a priori bound on the energy gap, for each cell
  warn_gap: 0         # warn while a map's measured gap, gap_per_cell in its metadata, is above this; 0 never warns

compute:
  preset: balanced    # fast, balanced or accurate
  solver: ""          # realtime, nesterov-dual or nesterov; "" is realtime, or nesterov-dual for an accuracy
  threads: 0          # 0 takes the big cores, or if all are alike, all but one for capture and outputs
  simd: auto          # portable, avx2, avx512 or neon
  warm_start: true    # segment: keep the classes, and the labels of what stands still, from frame to frame
  cpus: []            # pin the daemon and its worker to these cores, as in [1, 2, 3]
  priority: 0         # real-time priority, 1 to 99 (the systemd unit allows 50); 0 is none

stereo:
  disparities: 64     # up to 512; more see nearer things and take longer
  min_disparity: 0
  min_confidence: 0.5 # the least chance that a valid pixel is right; or a level from 1 to 255
  dense: false        # fill doubtful pixels with guesses
  # For metres from pictures that are rectified already. Pixels are those before capture.scale.
  focal: 0            # pixels
  baseline: 0         # metres
  doffs: 0            # the right eye's principal point less the left's, in pixels
  size: ""            # of one eye that these hold for, as in 640x480; without it a change of size stops the maps

# For metres from raw pictures, which are rectified first. Only files is usually needed.
calib:
  files: []           # from OpenCV, ROS, Kalibr, EuRoC, KITTI, Middlebury or ZED; the left eye's first
  unit: ""            # of the file's lengths, if it does not say: m, cm, mm or in
  baseline: 0         # measured, in metres; replaces the file's
  size: ""            # of one eye when it was calibrated, as in 640x480
  cameras: []         # the two to use of a file with more, as in [2, 3]
  lens: ""            # pinhole or fisheye, if the file does not say
  rectified: false    # the pictures went through the file's rectification already

# Which points are in the way, for the scan that ROS, MAVLink, GPIO and HTTP share.
obstacles:
  vehicle: auto       # ground: all that sticks out of the floor; air: a band at the camera's height; auto tells which
  pitch: 0            # degrees that the camera looks down; a ground robot finds it, up to 50, from the floor
  above: 0.3          # metres over the camera
  below: 0.1          # metres under it, unless the vehicle stands on a floor
  step: 0.05          # metres that a ground robot can drive over

flow:
  range: 64           # the largest motion in pixels, up to 256
  dense: false        # fill occluded pixels with guesses

# Give one of model, colors, classes and change. With none, K-means finds four classes; the demo has its own.
segment:
  model: ""           # from "saddle segment PHOTO --scribbles MARKS --save-model FILE"
  colors: []          # one for each class, in quotes, as in ["#3a7d44", "#888888"]
  classes: 0          # a number of classes for K-means to find, up to 64
  change: false       # for a fixed camera: label the background 1, and what has changed 2
  fade: 30s           # with change: what stops moving becomes background after this long
  names: []           # of the classes, in order
  smoothness: 1       # up to 10
  metric: ""          # a file with the price of a boundary between each two classes
  other: ""           # with a model: the name of one more class, which takes what fits no other
  min_area: 32        # pixels of the smallest object

# Parts of the picture that turn on when something is there. Only the name is needed.
zones: []
#  - name: door
#    polygon: [[0.1, 0.2], [0.6, 0.2], [0.6, 1]]  # [x, y] from 0 to 1; [] is the whole picture
#    measure: ""       # segment: share (%) or objects; stereo: nearest (m); flow: motion (px a frame)
#    class: ""         # segment: a name or a number; "" takes the last class
#    threshold: 1      # on from this value; for nearest, within it
#    hysteresis: 0.1   # the value must go back by this share of the threshold
#    delay: 0s         # how long the threshold must be passed before the zone turns on
#    hold: 2s          # how long it then stays on after the value has gone back
#    snapshot: true    # save one when it turns on, if snapshots.folder is set
#    gpio: ""          # an output line, active while it is on
#    gpio_active_low: false
#    gpio_if_unknown: on  # the line while the camera is stale or blind, or Saddle has stopped
masks: []             # polygons under which nothing counts, for zones, areas and objects

snapshots:
  folder: ""          # "" saves none
  files: [camera.jpg, meta.json]
  interval: 0s        # the least time between snapshots
  max_mb: 1000        # the oldest are deleted to stay under this

http:
  listen: 127.0.0.1:8642  # "" serves nothing; any address but loopback needs a token
  token: ""           # 16 characters or more
  token_file: ""      # a file that holds the token
  hosts: []           # further names that requests may have as their Host or Origin; pages from there may read the answers
  max_clients: 16
  control: false      # let the page change settings, calibrate and record

save:
  folder: ""          # "" writes nothing
  files: []           # as in [depth.png, preview.jpg]; [] takes the task's main result
  interval: 0s        # the least time between saved maps
  max_mb: 1000        # the oldest are deleted to stay under this, unless the source is a file that ends

ros:
  name: saddle        # begins each topic and frame
  point_step: 4       # the point cloud takes every so many rows and columns
  dds:
    enabled: false    # join the ROS 2 graph; anyone on the network can then read the topics
    domain: 0         # 0 takes ROS_DOMAIN_ID, if that is set
    topics: []        # empty offers all; each is encoded only while someone subscribes
  foxglove:
    listen: ""        # as in 127.0.0.1:8765
    token: ""
    hosts: [app.foxglove.dev, "file://"]
  rosbridge:
    url: ""           # as in ws://127.0.0.1:9090
    topics: [tf, depth/image, depth/camera_info, scan, flow, labels]
  record:
    folder: ""        # for MCAP files
    max_mb: 1000
    topics: [raw/left, raw/right, tf, depth/image_raw, depth/camera_info, scan, flow, labels]

# OBSTACLE_DISTANCE for ArduPilot and PX4.
mavlink:
  address: ""         # udp://HOST:PORT, or a serial port such as /dev/serial0
  baud: 115200
  system: 1           # the vehicle's number
  component: 196
  rate: 15            # the most messages a second
  yaw: 0              # degrees clockwise from the vehicle's nose to the camera's view
  max_distance: 20    # metres beyond which nothing is an obstacle

# Lines are named as in GPIO17, or by chip and offset as in gpiochip3:12; "" leaves one out.
gpio:
  trigger: ""         # input: each rising edge asks for one map
  strobe: ""          # output: high from asking for a picture until it has come
  health: ""          # output for an LED: lit while all is well, blinking otherwise
  obstacle: ""        # output: active when something is too near, or depth is unknown or stale
  clear_pulse: ""     # output: 10 Hz while the way is known to be clear; its silence means stop
  obstacle_distance: 1        # metres
  obstacle_active_low: false

# The zones' states, for Home Assistant and others.
mqtt:
  url: ""             # mqtt://HOST:1883, or mqtts://HOST:8883 for TLS
  username: ""
  password: ""
  password_file: ""   # a file that holds the password
  ca_file: ""         # PEM: who vouches for the broker; "" takes the system's authorities
  cert_file: ""       # PEM: for a broker that asks clients for a certificate
  key_file: ""
  name: ""            # of this camera, different for each on one broker; "" takes the host name
  prefix: saddle      # begins each topic
  discovery: homeassistant  # Home Assistant's discovery prefix; "" announces nothing
  interval: 5s        # the least time between updates of a zone's value; its state is sent at once
