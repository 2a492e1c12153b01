#!/usr/bin/busybox sh
# shellcheck shell=dash
# The first process of emulated-pi.sh's machine.
export PATH=/usr/bin
/usr/bin/busybox --install -s /usr/bin
mkdir -p /dev /proc /sys left right
mount -t devtmpfs none /dev
exec >/dev/kmsg 2>&1
mount -t proc none /proc
mount -t sysfs none /sys
mount -t debugfs none /sys/kernel/debug

cat >saddle.yaml <<END
capture: {source: left, right: right, loop: true, fps: 1, freeze: -1s}
stereo: {disparities: 16, focal: 128, baseline: 0.12}
max_age: 10m
http: {listen: ""}
gpio: {obstacle: GPIO17, clear_pulse: "gpiochip0:27", health: "gpiochip0:22", obstacle_distance: 2}
END

# show DISPARITY: a speckled wall, 15.4/DISPARITY metres away.
seq 20000 | gzip | head -c 20000 >speckle
show() {
	{ echo P5 160 120 255 && head -c 19200 speckle; } >next && mv next left/0.pgm
	{ echo P5 160 120 255 && tail -c +$(($1 + 1)) speckle | head -c 19200; } >next && mv next right/0.pgm
}

# is PIN STATE: what the driver reads from the registers.
is() { grep -q "^pin $1 .*function $2" /sys/kernel/debug/pinctrl/*gpio*/pins; }
high() { is "$1" "gpio_out in hi"; }
low() { is "$1" "gpio_out in lo"; }
pulses() {
	for _ in $(seq 20); do
		if high 27; then echo high; else echo low; fi
		usleep 13000
	done | uniq | sed -n 3p | grep -q .
}
silent() { ! pulses; }

expect() {
	what=$1 deadline=$(($(date +%s) + 600))
	shift
	until "$@"; do
		if [ "$(date +%s)" -gt $deadline ]; then
			tail -n 5 log
			echo "FAILED: $what"
			exit
		fi
		sleep 2
	done
	echo "ok: $what"
}

start() {
	show 4
	saddle run --config saddle.yaml 2>log &
	expect "a wall at 3.8 m clears the obstacle line" low 17
}

saddle doctor >log
advice=$(grep strict_gpiod log)
expect "doctor says: $advice" test -n "$advice"
start
expect "the pulsed line runs" pulses
expect "the health line is lit" high 22
show 10
expect "a wall at 1.5 m raises the obstacle line" high 17
expect "and stops the pulses" silent
show 4
expect "the far wall clears it again" low 17
kill -KILL $! && wait
expect "a crash stops the pulses" silent
if grep -q Y /sys/module/pinctrl_bcm2835/parameters/persist_gpio_outputs; then
	expect "the kernel keeps the obstacle line at clear" low 17
	saddle gpio safe --config saddle.yaml
	expect "saddle gpio safe raises it" high 17
	expect "and puts out the health line" low 22
	start
	kill -TERM $! && wait
	expect "a stop leaves the obstacle line raised" high 17
else
	expect "the kernel releases the obstacle line" is 17 gpio_in
fi
echo "all passed"
