# Prints the second file with each block from "<!-- NAME -->" to "<!-- end -->" replaced by the
# block of that name in the first.
/^<!-- end -->$/ { name = "" }
NR == FNR && name != "" { block[name] = block[name] $0 "\n" }
NR != FNR && !(name in block) { print }
/^<!-- [a-z0-9-]+ -->$/ && $2 != "end" {
    name = $2
    if (NR != FNR && name in block)
        printf "%s", block[name]
}
