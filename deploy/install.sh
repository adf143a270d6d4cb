#!/usr/bin/env bash
# Installs or upgrades the supervisor as a systemd service, from this checkout. Run it as root.
# It starts nothing, and keeps the data and the settings that are already there.
#
#   PYTHON   the interpreter to build on (python3); it must not lie under a home folder
#   DESTDIR  install under this folder instead, and leave users and services alone
set -euo pipefail
umask 022

deploy=$(cd "$(dirname "$0")" && pwd)
python=${PYTHON:-python3}
root=${DESTDIR:-}

refuse() {
    echo "install.sh: $*" >&2
    exit 2
}

keep_or_install() {
    [ -e "$2" ] || install -D -m 644 "$1" "$2"
}

"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
    refuse "Python 3.11 or newer is needed: name one with PYTHON=/usr/bin/python3.11"

if [ -z "$root" ]; then
    [ "$(id -u)" = 0 ] || refuse "run this as root"
    [ -d /run/systemd/system ] || refuse "this machine does not run systemd"
    case $("$python" -c 'import os, sys; print(os.path.realpath(sys.executable))') in
    /home/* | /root/*) refuse "the service cannot read a Python in a home folder: set PYTHON" ;;
    esac
    if systemctl is-active --quiet a465; then
        refuse "the supervisor is running: close all bottles, then: systemctl stop a465"
    fi
fi

# The new environment replaces the old one only once it is whole.
environment=$root/opt/a465-$(date +%Y%m%d-%H%M%S)
"$python" -m venv "$environment"
"$environment/bin/python" -m pip install --quiet --constraint "$deploy/constraints.txt" "$deploy/.."
ln -sfn "$environment" "$root/opt/a465"
install -d "$root/usr/local/bin"
ln -sfn "$root/opt/a465/bin/a465" "$root/usr/local/bin/a465"

install -D -m 644 -t "$root/etc/systemd/system" "$deploy"/a465*.service "$deploy/a465-backup.timer"
keep_or_install "$deploy/cell.toml" "$root/etc/a465/cell.toml"
keep_or_install "$deploy/a465.env" "$root/etc/a465/a465.env"
chmod 600 "$root/etc/a465/a465.env" # The addresses of notifications hold secrets.
keep_or_install "$deploy/70-a465.rules" "$root/etc/udev/rules.d/70-a465.rules"

if [ -z "$root" ]; then
    getent group dialout >/dev/null || groupadd --system dialout
    id a465 &>/dev/null || useradd --system --user-group --groups dialout \
        --home-dir /var/lib/a465 --shell /usr/sbin/nologin a465
    install -d -o a465 -g a465 -m 750 /var/lib/a465 /var/backups/a465
    systemctl daemon-reload
fi

cat <<EOF
Installed $("$environment/bin/a465" --version). On a new machine, go on with docs/deployment.md.
After an upgrade: systemctl start a465
EOF
