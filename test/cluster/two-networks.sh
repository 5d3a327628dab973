#!/bin/bash
# Runs a command as rank 0 in this network namespace, which must be new, and as rank 1 in another.
# A virtual cable joins the two. It is pulled when the file named by the first argument appears.
set -eu
cut_when=$1
shift
[ "$(ip -brief link show up | wc -l)" = 0 ] || { echo "This needs a new network." >&2; exit 1; }
place=(--cluster tcp --ranks 2 --coordinator 10.0.0.1:7000)

unshare --net bash -c '
  for _ in $(seq 600); do ip link set far up 2>/dev/null && break; sleep 0.05; done
  ip address add 10.0.0.2/24 dev far && exec "$@"' bash "$@" "${place[@]}" --rank 1 &
member=$!
for _ in $(seq 600); do
  [ "$(readlink /proc/$member/ns/net)" = "$(readlink /proc/$$/ns/net)" ] || break
  sleep 0.05
done
ip link add near type veth peer name far netns "$member"
ip address add 10.0.0.1/24 dev near
ip link set near up

"$@" "${place[@]}" --rank 0 &
coordinator=$!
if [ -n "$cut_when" ]; then
  while [ ! -e "$cut_when" ] && kill -0 "$coordinator" 2>/dev/null; do sleep 0.05; done
  ip link set near down
fi
wait "$member" || true
wait "$coordinator"
