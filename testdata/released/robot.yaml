version: 1
task: stereo
max_age: 300ms
capture: {source: /dev/video0, split: side-by-side, width: 1280, height: 480, fps: 30, flip: both, scale: 0.5}
plan: {fps: 15}
compute: {preset: fast, threads: 2}
stereo: {disparities: 48}
calib: {files: [calibration]}
obstacles: {pitch: 5, above: 0.4, below: 0.2}
http: {listen: "127.0.0.1:9000", max_clients: 4}
save: {folder: maps, files: [depth.png, preview.jpg], interval: 1s, max_mb: 50}
ros:
  name: front
  foxglove: {listen: "127.0.0.1:8765"}
  rosbridge: {url: "ws://127.0.0.1:9090", topics: [scan]}
  record: {folder: bags, max_mb: 100}
mavlink: {address: "udp://127.0.0.1:14550", rate: 10, yaw: 90}
gpio: {health: GPIO27, obstacle: GPIO17, obstacle_distance: 1.5, obstacle_active_low: true}
