#!/usr/bin/env bash
# The fleet run of docs/fleet.md under GNU parallel; then its reports in a browser, whose names
# must stay text. Usage: fleet.sh PROGRAM
set -euo pipefail
PATH=$(dirname "$1"):$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export HOME=$scratch

# shellcheck disable=SC2016
hostile='<img src=x onerror=alert(1)> "$(touch oops)"'
seed=0
for unit in a b c "$hostile"; do
  boresight simulate --data corners --rig mono --seconds 15 --rate 10 --seed $((++seed)) \
    -o "recordings/$unit" >/dev/null
done
cp recordings/a/truth/target.yaml .
# Unit c's IMU is stamped 5 ms late.
python3 - recordings/c/mav0/imu0/data.csv <<'END'
import sys
head, *rows = open(sys.argv[1])
open(sys.argv[1], "w").writelines([head] + [f"{int(r[:19]) + 5000000}{r[19:]}" for r in rows])
END

parallel --joblog jobs.tsv boresight calibrate {} --target target.yaml --threads 1 -o 'results/{/}' \
  ::: recordings/* >/dev/null
boresight compare results/*/calibration.yaml -o fleet | tee said
[[ $(grep -c odd-unit said) == 1 ]]
grep -q "results/c/calibration.yaml differs from the fleet: cam0's time offset" said
test ! -e oops

# The gate, with a camera whose name is a script.
sed 's|name: .*cam0.*|name: "<script>alert(1)</script>"|' results/a/calibration.yaml >named.yaml
boresight check named.yaml "recordings/$hostile" --target target.yaml -o gate
status=0
boresight check named.yaml recordings/c --target target.yaml >said || status=$?
[[ $status == 3 ]]
grep -q wrong-timeshift said
echo "max_timeshift_ms: 20" >limits.yaml
boresight check named.yaml recordings/c --target target.yaml --limits limits.yaml
echo "max_timeshift: 20" >limits.yaml
status=0
boresight check named.yaml recordings/c --target target.yaml --limits limits.yaml || status=$?
[[ $status == 1 ]]
boresight compare named.yaml results/c/camchain.yaml -o pair

browser=(chromium --headless --disable-gpu --disable-quic --no-first-run --disable-sync
  --disable-background-networking --disable-component-update --user-data-dir="$scratch/profile")
if ((EUID == 0)); then browser+=(--no-sandbox); fi
cp -r "results/$hostile" unit
for page in unit fleet gate pair; do
  (($(stat -c %s "$page/report.html") < 5000000))
  timeout 120 "${browser[@]}" --dump-dom "file://$scratch/$page/report.html" >dom 2>/dev/null
  grep -q '<svg class="plot"' dom
  grep -q '&lt;\(img\|script\)' dom
  if grep -qE '<(script|img|link)' dom; then exit 1; fi
done
