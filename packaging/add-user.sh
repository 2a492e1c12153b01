#!/bin/sh
# Makes the user that Saddle's services run as, with access to cameras, GPIO and serial ports.
set -eu

getent passwd saddle >/dev/null ||
	useradd --system --user-group --no-create-home --home-dir /var/lib/saddle --shell /usr/sbin/nologin saddle
for group in video render dialout gpio; do
	groupadd --system --force "$group"
	usermod --append --groups "$group" saddle
done
