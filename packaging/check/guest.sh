#!/usr/bin/env bash
# Runs inside the machine that service.sh boots.
exec >/dev/ttyS0 2>&1
cd /check || exit
# shellcheck source=packaging/check/common.sh
source common.sh
trap '(($? == 0)) || journalctl --no-pager --lines 60 --unit "saddle*"' EXIT

# is PROPERTY=VALUE...
is() { for pair; do has "^$pair\$" systemctl show saddle --property "${pair%%=*}" || return; done; }
pid() { systemctl show saddle --value --property MainPID; }
capturing() { has '"state": ?"running"' get 8642 status; }
running() { capturing && get 8642 health >/dev/null; }
camera=/dev/v4l/by-path/platform-vivid.0-video-index0
plug_in() { modprobe vivid node_types=0x1 num_inputs=1 input_types=0; }
systemctl start basic.target dbus.socket

step "installing starts the service"
dpkg --install saddle*.deb
is ActiveState=active UnitFileState=enabled
has '^saddle$' ps -o user= -p "$(pid)"
systemctl stop saddle
is Result=success

step "it is ready without its camera, and waiting is not a hang"
cat >/etc/saddle/saddle.yaml <<END
capture: {source: $camera, width: 320, height: 180, fps: 5, split: side-by-side, scale: 0.5}
stereo: {disparities: 16, focal: 200, baseline: 0.1}
compute: {priority: 10}
save: {folder: maps, interval: 2s}
http: {control: true}
mavlink: {address: "/dev/ttyS1"}
END
systemctl start saddle
sleep 25
is ActiveState=active NRestarts=0
has '"state": ?"absent"' get 8642 status

step "it uses a camera, a serial port, its folder and real-time priority"
plug_in
soon running
has 'MJPG is not offered' get 8642 status
has 'FF +10|RR +10' ps -L -o class=,rtprio= -p "$(pid)"
soon has depth.pfm ls /var/lib/saddle/maps
has '^[0-9]+$' cat /sys/fs/cgroup/system.slice/saddle.service/memory.max
systemctl status --no-pager --full saddle
systemd-analyze security --threshold=20 saddle.service | tail -1
has "use $camera" saddle doctor

step "it survives an unplugged camera"
echo vivid.0 >/sys/bus/platform/drivers/vivid/unbind
soon has '"state": ?"absent"' get 8642 status
soon modprobe --remove vivid
plug_in
soon running
is NRestarts=0

step "it runs the worker, and replaces one that is killed"
cp /etc/saddle/saddle.yaml camera.yaml
sed -i "s|source: $camera|source: \"videotestsrc is-live=true pattern=snow\"|" /etc/saddle/saddle.yaml
systemctl restart saddle
soon has 'cameras are blind' get 8642 status # snow shows nothing to both eyes
kill -KILL "$(pgrep --parent "$(pid)")"
soon has '"reopens": ?[1-9]' get 8642 status
soon capturing
is NRestarts=0
cp camera.yaml /etc/saddle/saddle.yaml
systemctl restart saddle
soon running

step "a reload takes a good config and refuses a bad one"
echo 'max_age: 2s' >>/etc/saddle/saddle.yaml
systemctl reload saddle
soon has '"reloads": ?1' get 8642 status
cp /etc/saddle/saddle.yaml good.yaml
echo 'tsak: flow' >>/etc/saddle/saddle.yaml
if systemctl reload saddle; then false; fi
soon running

step "a bad config is not restarted in a loop"
if systemctl restart saddle; then false; fi
sleep 10
is ActiveState=failed ExecMainStatus=78 NRestarts=0
cp good.yaml /etc/saddle/saddle.yaml
systemctl start saddle

step "a change made in the page outlasts a restart"
soon running
set_range() { curl --silent --fail --noproxy '*' --json "{\"stereo.disparities\": $1}" http://127.0.0.1:8642/control/settings >/dev/null; }
set_range 32
systemctl restart saddle
has 'disparities: 32' get 8642 control/config.yaml
set_range 16 # the virtual camera's bars are no true pair, and count as blind in the wider range

step "a crash and a hang are restarted"
kill -KILL "$(pid)"
soon is NRestarts=1 ActiveState=active
kill -STOP "$(pid)"
soon is NRestarts=2 ActiveState=active
has 'Watchdog timeout' journalctl --unit saddle
soon running

step "an upgrade restarts the service and keeps its config and data"
before=$(pid) oldest=$(find /var/lib/saddle/maps -name '*.pfm' -print -quit)
dpkg --force-confdef --install next.deb # the default answer to dpkg's question
soon running
[[ $(pid) != "$before" && -s $oldest ]]
cmp good.yaml /etc/saddle/saddle.yaml

step "the template runs the flow example"
systemctl stop saddle
sed "s|source: 0|source: $camera|; s/width: 640/width: 320/; s/height: 480/height: 180/; s/fps: 30/fps: 5/; s/33ms/2s/" \
	/usr/share/saddle/examples/flow-sensor.yaml >/etc/saddle/flow.yaml
systemctl enable --now saddle@flow
soon has '"frames": ?[1-9]' get 8643 status

step "removal stops everything and keeps the data"
dpkg --purge saddle-dds saddle-opencv saddle
if pgrep --list-full '^saddle'; then false; fi
test -s "$oldest"
echo "guest passed"
