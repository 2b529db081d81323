# Sums up `gcov --stdout`: lists the library's lines that never ran, and fails under `least` percent.
# A line of a header counts once, and has run if it has in any file.
BEGIN { FS = ":" }
$3 == "Source" { file = $4; next }
file !~ /^src\// || $1 !~ /[0-9#]/ || $2 + 0 == 0 { next }
{
    line = $2 + 0
    if (!(file in last)) files[++count] = file
    if (line > last[file]) last[file] = line
    ran[file, line] += $1 ~ /[0-9]/
}
END {
    for (k = 1; k <= count; k++) {
        missed = ""
        for (line = 1; line <= last[files[k]]; line++) {
            if (!((files[k], line) in ran)) continue
            total++
            if (ran[files[k], line]) covered++
            else missed = missed " " line
        }
        if (missed) print files[k] ", not run:" missed
    }
    percent = total ? 100 * covered / total : 0
    printf "%.1f%% of the library's %d lines ran; %d%% must.\n", percent, total, least
    exit percent < least
}
