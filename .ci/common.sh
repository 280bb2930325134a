# For the scripts beside it: a copy of the checkout in $scratch/source, removed when they end.
set -euo pipefail
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
scratch=$(mktemp -d)
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT
export PIP_DISABLE_PIP_VERSION_CHECK=1

mkdir "$scratch/source"
git -C "$checkout" ls-files -z --cached --others --exclude-standard |
    tar -C "$checkout" --null --ignore-failed-read -T - -cf - | tar -C "$scratch/source" -xf -
cd "$scratch/source"

step() {
    echo "+ [${SECONDS} s] $*"
}
