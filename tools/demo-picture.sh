#!/bin/sh
# Makes docs/images/demo.webp from the top of the demo's report. It needs chromium.
set -eu
cd "$(dirname "$0")/.."
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

tools/demo.sh "$folder" >/dev/null
cat >>"$folder/damaged.html" <<'END'
<style>
nav, h2, footer, .key, #Findings, #Errors, #Pictures ~ section { display: none; }
header { padding: 18px 0 12px; }
section { margin-top: 12px; }
.sheet { min-width: 0 !important; width: 740px; }
</style>
END
mkdir -p docs/images
chromium --headless --no-sandbox --disable-gpu --hide-scrollbars --user-data-dir="$folder/profile" \
    --window-size=1100,1010 --screenshot=docs/images/demo.webp "file://$folder/damaged.html" 2>/dev/null
