#!/bin/sh
# Runs a command beside a throw-away Slurm cluster of this one machine, which listens on loopback only:
#
#     scripts/local-slurm.sh poibench run pipelines/demo.toml --executor slurm
#
# It needs Debian's slurm-wlm and munge, and root. All its state is in a temporary folder.
set -eu

PATH=$PATH:/usr/sbin
for program in munged slurmctld slurmd sbatch; do
    command -v "$program" > /dev/null || { echo "$program is missing: apt install slurm-wlm munge" >&2; exit 1; }
done
[ "$(id -u)" = 0 ] || { echo "slurmd has to run as root" >&2; exit 1; }

state=$(mktemp -d)
daemons=
stop() {
    scancel --partition=local 2> /dev/null || true
    for daemon in $daemons; do
        kill "$daemon" 2> /dev/null || true
        wait "$daemon" || true
    done
    rm -rf "$state"
}
trap stop EXIT
trap 'exit 130' INT TERM

port=${SLURM_PORT:-16817}
export SLURM_CONF="$state/slurm.conf"
chmod 755 "$state"
mkdir "$state/controller" "$state/node"
cat > "$SLURM_CONF" << EOF
ClusterName=local
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
ReturnToService=2
NodeName=local NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=16000
PartitionName=local Nodes=local Default=YES State=UP
EOF

until_true() {
    tries=0
    until "$@" > /dev/null 2>&1; do
        tries=$((tries + 1))
        [ "$tries" -lt 100 ] || { tail "$state"/*.log >&2; echo "the cluster did not start" >&2; exit 1; }
        sleep 0.3
    done
}
node_is_idle() { [ "$(sinfo --noheader --format=%t)" = idle ]; }

(umask 077 && head -c 1024 /dev/urandom > "$state/munge.key")
munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
    --pid-file="$state/munged.pid" --seed-file="$state/munged.seed" > "$state/munged.log" 2>&1 &
daemons=$!
until_true test -S "$state/munge.socket"
slurmctld -D > "$state/slurmctld.log" 2>&1 &
daemons="$! $daemons"
slurmd -D -N local > "$state/slurmd.log" 2>&1 &
daemons="$! $daemons"
until_true node_is_idle

"$@"
