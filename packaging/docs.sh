#!/usr/bin/env bash
# Copies the manual into a folder, with every file that it links to. Files from outside docs/ go
# below source/, and the links follow them. Run it from the root of the source tree.
#
# Usage: packaging/docs.sh FOLDER
set -euo pipefail
shopt -s inherit_errexit
folder=$(realpath -m "${1:?name a folder}")

place() { if [[ $1 == docs/* ]]; then echo "$folder/${1#docs/}"; else echo "$folder/source/$1"; fi; }

# copy PATH: a file or folder of the source tree.
copy() {
	local to text link target moved
	to=$(place "$1")
	[[ -d $1 || ! -e $to ]] || return 0
	mkdir -p "${to%/*}"
	cp -rT "$1" "$to"
	[[ $1 == *.md ]] || return 0
	text=$(<"$1")
	# Links within blocks of code, which are fenced by \x60, are not followed.
	while read -r link; do
		target=$(realpath -ms --relative-to=. "$(dirname "$1")/$link")
		[[ -e $target ]] || { echo "$1 links to $link, which is missing" >&2; continue; }
		copy "$target"
		moved=$(realpath -ms --relative-to="${to%/*}" "$(place "$target")")
		text=${text//"]($link)"/"]($moved)"} text=${text//"]($link#"/"]($moved#"} text=${text//"src=\"$link\""/"src=\"$moved\""}
	done < <(sed '/^\x60\{3\}/,/^\x60\{3\}/d' "$1" | grep -oP '(\]\(|src=")\K[^:)#" ]+(?=[)#"])' | sort -u)
	printf '%s\n' "$text" >"$to"
}

for page in docs/*.md; do copy "$page"; done
