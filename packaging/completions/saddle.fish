# Saddle lists the words that fit; where it lists none, file names are offered.
function __saddle_choices
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    $words[1] complete -- $words[2..] "$current" 2>/dev/null | string match -r '.+'
end
complete -c saddle -n '__saddle_choices >/dev/null' -f -a '(__saddle_choices)'
