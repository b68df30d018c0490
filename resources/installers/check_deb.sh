#!/usr/bin/env bash
# Install the .deb in a minimal Debian with no Python and no network, and use it as a student would. Needs root.
#
#   debootstrap --variant=minbase --include=xvfb,xdotool bookworm ROOT
#   resources/installers/check_deb.sh ROOT dist/ambang_*.deb dist/ambang-*.tar.xz
#
# Screenshots (.xwd) and the exported plot are left in ROOT/tmp/check.
set -euo pipefail

if [ "${1:-}" != --inside ]; then
    root=$(realpath "$1")
    [ -x "$root/usr/bin/Xvfb" ] && [ "$root" != / ]
    rm -rf "$root/tmp/check"
    mkdir -m 777 "$root/tmp/check"
    cp "$0" "$root/tmp/check/run.sh"
    cp "$2" "$root/tmp/check/ambang.deb"
    xz -dc "$3" > "$root/tmp/check/portable.tar"
    exec unshare --net --mount --pid --fork --mount-proc="$root/proc" \
        env -i PATH=/usr/sbin:/usr/bin chroot "$root" bash /tmp/check/run.sh --inside
fi

cd /tmp/check
mount -t tmpfs tmpfs /dev/shm
step() { echo "== $*"; }
student() { setpriv --reuid=1500 --regid=1500 --clear-groups env HOME="$home" LANG=C.UTF-8 DISPLAY=:7 "$@"; }
await() { for _ in $(seq 120); do "$@" > /dev/null 2>&1 && return; sleep 0.5; done; echo "never: $*"; exit 1; }
windows() { student xdotool search --onlyvisible --name "$1"; }
two_windows() { [ "$(windows Ambang | wc -l)" = 2 ]; }
press() { student xdotool windowfocus --sync "$(windows "$1" | head -1)" key "${@:2}"; }
picture() { cp Xvfb_screen0 "$1.xwd"; }

step "Install"
if command -v python3; then exit 1; fi
dpkg -i ambang.deb
test -f /usr/share/applications/ambang.desktop -a -f /usr/share/mime/packages/ambang.xml
home="/home/Siti Núr'aini"
rm -rf "$home"
install -d -o 1500 -g 1500 "$home"
rm -f /tmp/.X7-lock /tmp/.X11-unix/X7
Xvfb :7 -ac -noreset -nolisten tcp -fbdir . -screen 0 1366x768x24 2> /dev/null &
await student xdotool getmouselocation

step "A read-only install folder, and a home with a space and accents"
mount --bind -o ro /opt/ambang /opt/ambang
student env QT_QPA_PLATFORM=xcb ambang selftest
student ambang convert sir-delay -o "$home/tugas é.ambang"

step "Open a file, and export its plot from the window"
student ambang "$home/tugas é.ambang" &
first=$!
await windows "tugas"
sleep 15
picture opened
press tugas ctrl+e
await windows "Export"
sleep 3
picture export
press Export shift+Tab shift+Tab shift+Tab space
sleep 3
picture save
student xdotool windowfocus --sync "$(windows Export | sort -n | tail -1)" type "/tmp/check/plot.png"
student xdotool key Return
await test -s plot.png

step "Two copies at once"
student ambang &
second=$!
await two_windows
sleep 10
picture two
for _ in 1 2; do press Ambang ctrl+q || true; sleep 5; done
wait "$first"
wait "$second"

step "A home that cannot be written to"
home=/nonexistent
student env QT_QPA_PLATFORM=xcb ambang selftest

step "The portable archive, with no root"
student tar -xf portable.tar
student ambang/ambang plot sir -o portable.svg
test -s portable.svg -a -d ambang/ambang-data

step "Uninstall"
umount /opt/ambang
dpkg --purge ambang
test ! -e /opt/ambang -a ! -L /usr/bin/ambang -a ! -e /usr/share/applications/ambang.desktop
echo "All steps passed."
