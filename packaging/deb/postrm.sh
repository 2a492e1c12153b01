#!/bin/sh
# Even a purge keeps /var/lib/saddle, which holds recordings, and the user who owns them.
set -e
if [ "$1" = purge ]; then
	rm -f /etc/systemd/system/*.wants/saddle.service /etc/systemd/system/*.wants/saddle@*.service
	rm -rf /var/cache/saddle
fi
if [ -d /run/systemd/system ]; then
	systemctl daemon-reload || true
fi
