# shellcheck shell=bash
# Saddle lists the words that fit; where it lists none, file names are offered.
_saddle() {
	mapfile -t COMPREPLY < <("$1" complete -- "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null | cut -f1)
}
complete -o default -F _saddle saddle
