#!/bin/sh
set -e
[ "$1" = configure ] || exit 0
previous_version=$2

/usr/share/saddle/add-user.sh
if [ -z "$previous_version" ] && command -v systemctl >/dev/null; then
	systemctl enable saddle.service || true
fi
if [ -d /run/systemd/system ]; then
	if udevadm control --reload 2>/dev/null; then udevadm trigger --subsystem-match=gpio || true; fi
	systemctl daemon-reload
	# A config that no longer loads must not leave the package half installed.
	systemctl try-restart 'saddle@*.service' saddle.service || true
	if systemctl --quiet is-enabled saddle.service; then
		systemctl start saddle.service || echo 'saddle did not start; see "journalctl -u saddle"' >&2
	fi
fi
