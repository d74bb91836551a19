#!/bin/sh
# Runs the server's S3 test against SeaweedFS on loopback. It needs `weed` on the PATH.
set -eu
cd "$(dirname "$0")/.."
command -v weed >/dev/null || {
  echo "Install SeaweedFS, as with: micromamba create -p DIR -c conda-forge seaweedfs" >&2
  exit 1
}

folder=$(mktemp -d)
port=${S3_PORT:-18333}
secret=$(od -An -N16 -tx1 /dev/urandom | tr -d ' ')
echo "tester:$secret" >"$folder/key"
cat >"$folder/s3.json" <<END
{"identities": [{"name": "tester", "actions": ["Admin", "Read", "List", "Write"],
  "credentials": [{"accessKey": "tester", "secretKey": "$secret"}]}]}
END

weed server -dir="$folder" -ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false \
  -master.port=$((port + 1)) -volume.port=$((port + 2)) -filer.port=$((port + 3)) \
  -master.volumeSizeLimitMB=64 -volume.max=32 \
  -s3 -s3.port="$port" -s3.port.iceberg=0 -s3.config="$folder/s3.json" >"$folder/log" 2>&1 &
weed=$!
trap 'kill -9 $weed; wait $weed 2>/dev/null || true; rm -rf "$folder"' EXIT

bucket=http://127.0.0.1:$port/rimfrost
echo "user = tester:$secret" | curl --config - --aws-sigv4 aws:amz:us-east-1:s3 --noproxy '*' \
  --header 'x-amz-content-sha256: UNSIGNED-PAYLOAD' --fail --silent --request PUT \
  --retry 60 --retry-delay 1 --retry-all-errors "$bucket" || {
  tail "$folder/log" >&2
  exit 1
}

S3_BUCKET=$bucket S3_KEY_FILE=$folder/key cargo test --workspace --test server files::s3 -- --ignored
