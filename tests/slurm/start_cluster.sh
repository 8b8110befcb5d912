#!/bin/bash
# start_cluster.sh FOLDER NODES: a private Slurm, whose every file is in FOLDER.
# It is the first process of new PID, mount, network, UTS and IPC namespaces, and all ends with it.
set -eu
folder=$1 nodes=$2
cd "$folder"

hostname head
mount -t tmpfs tmpfs /run
mount -t tmpfs tmpfs /dev/shm
ip link set lo up
ip link add switch type bridge
ip address add 10.77.0.100/24 dev switch
ip link set switch up
{
  echo "127.0.0.1 localhost"
  echo "10.77.0.100 head"
  for n in $(seq "$nodes"); do echo "10.77.0.$n n$n"; done
} >hosts
mount --bind hosts /etc/hosts

mkdir state local /run/cluster
cat >slurm.conf <<CONF
ClusterName=test
SlurmctldHost=head
SlurmUser=root
AuthInfo=socket=/run/cluster/munge,cred_expire=5
StateSaveLocation=$folder/state
SlurmctldLogFile=$folder/slurmctld.log
SlurmctldPidFile=/run/cluster/slurmctld.pid
SlurmdLogFile=$folder/slurmd-%n.log
SlurmdPidFile=/run/cluster/slurmd-%n.pid
SlurmdSpoolDir=$folder/spool-%n
TmpFS=$folder/tmp-%n
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MailProg=/bin/true
ReturnToService=2
MessageTimeout=60
NodeName=n[1-$nodes] CPUs=2 RealMemory=4000
PartitionName=main Nodes=ALL Default=YES MaxTime=1-00:00:00 State=UP
EnforcePartLimits=ALL
CONF
export SLURM_CONF=$folder/slurm.conf

head -c 128 /dev/urandom >/run/cluster/munge.key
chmod 600 /run/cluster/munge.key
munged --foreground --force --socket=/run/cluster/munge --key-file=/run/cluster/munge.key \
  --pid-file=/run/cluster/munge.pid --seed-file=/run/cluster/munge.seed &
until [[ -S /run/cluster/munge ]]; do sleep 0.05; done
slurmctld -D &

# Each node has its own address, host name and /dev/shm, and its own disk at FOLDER/local.
for n in $(seq "$nodes"); do
  mkdir "spool-n$n" "tmp-n$n" "local-n$n"
  ip netns add "n$n"
  ip link add "port$n" type veth peer name eth0 netns "n$n"
  ip link set "port$n" master switch up
  ip -n "n$n" link set lo up
  ip -n "n$n" address add "10.77.0.$n/24" dev eth0
  ip -n "n$n" link set eth0 up
  nsenter --net="/run/netns/n$n" unshare --uts --ipc --mount bash -ec "
    hostname n$n
    mount -t tmpfs tmpfs /dev/shm
    mount --bind local-n$n local
    exec slurmd -D -N n$n" &
done

until [[ $(sinfo --noheader --states=idle --format=%D 2>/dev/null) == "$nodes" ]]; do sleep 0.1; done
touch ready
# The tests hold the other end of standard input, so the cluster cannot outlive them.
read -r || true
