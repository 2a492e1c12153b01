# shellcheck shell=bash
# What the checks share. A failed command ends a check and names its line.
set -Eeuo pipefail
trap 'echo "FAILED at ${BASH_SOURCE[0]##*/}:$LINENO: $BASH_COMMAND" >&2' ERR

step() { echo "== $*"; }

# has PATTERN COMMAND...: the command succeeds and its output matches.
has() {
	local output
	output=$("${@:2}") && grep -qE -- "$1" <<<"$output"
}

# soon COMMAND...: tries for three minutes, since an emulated or busy machine is slow.
soon() {
	local end=$((SECONDS + 180))
	until "$@"; do
		((SECONDS < end)) || return
		sleep 1
	done
}

# get PORT PATH
get() { curl --silent --fail --noproxy '*' --max-time 20 "http://127.0.0.1:$1/$2"; }

# next_release DEB NEW: repacks a package as a later release, whose default config differs.
next_release() {
	dpkg-deb --raw-extract "$1" "$2.tree"
	sed -i 's/^Version: .*/&+next/' "$2.tree/DEBIAN/control"
	echo '# from the next release' >>"$2.tree/etc/saddle/saddle.yaml"
	dpkg-deb -Znone --root-owner-group --build "$2.tree" "$2" >/dev/null
}
