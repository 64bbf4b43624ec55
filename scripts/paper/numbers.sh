# Reads and sets numbers for reproduce-paper, in bash alone. Its arithmetic is in millionths, since bash has only integers.

# Prints a CSV table without its header.
rows() { local line; { read -r line; while IFS= read -r line; do printf '%s\n' "$line"; done; } <"$1"; }

# cells TABLE COLUMN: a column of numbers of data/TABLE.csv. It is counted from the right, since the names to its left may hold commas.
cells() {
    local -a row
    local k back=0
    IFS=, read -r -a row <"data/$1.csv"
    for k in "${!row[@]}"; do
        if [ "${row[k]}" = "$2" ]; then back=$((${#row[@]} - k)); fi
    done
    ((back)) || { echo "error: data/$1.csv has no column $2." >&2; return 1; }
    rows "data/$1.csv" | while IFS= read -r k; do
        IFS=, read -r -a row <<<"$k,"
        echo "${row[${#row[@]} - back]}"
    done
}

millionths() { local text; printf -v text '%.6f' "$1"; echo $((10#${text/./})); }

# ratio A B, for positive numbers.
ratio() { echo "$(($(millionths "$1") * 1000000 / $(millionths "$2")))e-6"; }

sum() { local x total=0; for x; do total=$((total + $(millionths "$x"))); done; echo "$((total / 1000))e-3"; }

mean() { local x total=0; for x; do total=$((total + $(millionths "$x"))); done; echo "$((total / $#))e-6"; }

# extreme -lt|-gt NUMBER...: the least or the greatest.
extreme() {
    local test=$1 x best=$2 record size
    record=$(millionths "$best")
    for x in "${@:3}"; do
        size=$(millionths "$x")
        if [ "$size" "$test" "$record" ]; then best=$x record=$size; fi
    done
    echo "$best"
}

heading() { printf '\n## %s\n\n| Quantity | Printed | Computed |\n|---|--:|--:|\n' "$1"; }

# line QUANTITY PRINTED FORMAT COMPUTED. A number that is missing stops the script: printf would show it as 0.
line() {
    local text
    printf -v text "$3" "${4:?no value for $1}"
    text=${text/e+0/e}
    printf '| %s | %s | %s |\n' "$1" "$2" "${text/e-0/e-}"
}
