#compdef saddle
# Saddle lists the words that fit; where it lists none, file names are offered.
local -a choices
choices=(${(f)"$("$words[1]" complete -- "${(@)words[2,CURRENT]}" 2>/dev/null | tr '\t' :)"})
_describe saddle choices || _files
