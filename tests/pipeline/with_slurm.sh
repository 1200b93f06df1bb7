#!/bin/bash
# Runs a command against a one-node Slurm of its own, on loopback, and then stops that Slurm.
# Needs root, and Debian's slurm-wlm and munge. Usage: with_slurm.sh COMMAND [ARGUMENT ...]
set -euo pipefail
PATH=$PATH:/usr/sbin

state=$(mktemp -d)
daemons=()
stop() {
    if ((${#daemons[@]})); then
        kill "${daemons[@]}" 2>/dev/null || true
        wait
    fi
    rm -rf "$state"
}
trap stop EXIT

chmod 755 "$state"
mkdir "$state/controller" "$state/node"
host=$(hostname -s)
read -r controller_port node_port < <(python3 -c '
import socket
servers = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
print(*(server.getsockname()[1] for server in servers))')

export SLURM_CONF=$state/slurm.conf
cat > "$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$state/munge.socket
SlurmUser=root
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF

# Snakemake clears SLURM_* variables, and then these would look for another Slurm.
mkdir "$state/bin"
for tool in sacct sacctmgr sbatch scancel scontrol sinfo squeue srun sshare; do
    printf '#!/bin/sh\nSLURM_CONF="%s" exec "%s" "$@"\n' "$SLURM_CONF" "$(command -v $tool)" > "$state/bin/$tool"
    chmod +x "$state/bin/$tool"
done
PATH=$state/bin:$PATH

start() {
    "$@" >> "$state/daemons.log" 2>&1 &
    daemons+=($!)
}
await() {
    for _ in $(seq 100); do
        if "$@"; then return; fi
        sleep 0.3
    done
    cat "$state/daemons.log" >&2
    echo "with_slurm.sh: Slurm did not start." >&2
    exit 1
}
node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }

mungekey --create --keyfile "$state/munge.key"
start munged --foreground --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munge.pid" --seed-file "$state/munge.seed"
await test -S "$state/munge.socket"
start slurmctld -D
start slurmd -D
await node_is_idle

"$@"
