#!/usr/bin/env bash
# Unpacks the nats-server of Debian's testing suite in .cache/nats, and prints the program's path. It installs nothing.
# apt checks the signatures, and takes the mirror from the machine's own package lists, so run `apt-get update` first.
set -euo pipefail
folder="$(cd "$(dirname "$0")/.." && pwd)/.cache/nats"

mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
if [ -z "$mirror" ]; then
  echo 'apt knows no Debian mirror. Run apt-get update, or set NATS_SERVER to a server of your own.' >&2
  exit 1
fi

rm -rf "$folder"
mkdir -p "$folder/lists/partial"
cd "$folder"
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror testing main" >sources.list
apart=(
  -qq
  -o "Dir::Etc::SourceList=$folder/sources.list" -o Dir::Etc::SourceParts=-
  -o "Dir::State::Lists=$folder/lists" -o Dir::State::Status=/dev/null -o "Dir::Cache=$folder"
)
apt-get "${apart[@]}" update --error-on=any >&2
apt-get "${apart[@]}" download nats-server >&2
dpkg-deb --extract nats-server_*.deb .
server=$(find "$folder/usr" -type f -name nats-server -executable)
"$server" --version >&2
echo "$server"
