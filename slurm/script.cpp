#include "slurm/script.hpp"

#include "io/text/path_variables.hpp"

namespace triplemill::slurm {
namespace {

// Double quotes, since single ones around a $ look like a slip to readers and to shellcheck.
std::string quoted(std::string_view text, std::string_view to_escape) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./:@%=,";
  if (!text.empty() && text.find_first_not_of(plain) == std::string::npos) return std::string(text);
  std::string result = "\"";
  for (const char letter : text) {
    if (io::contains(to_escape, letter)) result += '\\';
    result += letter;
  }
  return result + '"';
}

// sbatch refuses a script that has a carriage return.
std::string word(std::string_view text) {
  return io::replace_all(quoted(text, "\"\\$`"), "\r", R"("$'\r'")");
}

std::string words(const io::Strings& texts) {
  io::Strings result;
  for (const std::string& text : texts) result.push_back(word(text));
  return io::join(result, " ");
}

// The job ends with a message if a variable is not set.
std::string word_with_variables(const io::Path& pattern) {
  std::string text;
  for (const auto& [piece, is_variable] : io::path_pieces(pattern.native())) {
    text += is_variable
                ? fmt::format(R"("${{{}:?is not set, but the scratch folder needs it}}")", piece)
                : word(piece);
  }
  return text;
}

// A relative one would lie in the folder of the submission, which all nodes share.
constexpr std::string_view exporting_scratch = R"(export TRIPLEMILL_SCRATCH
[[ $TRIPLEMILL_SCRATCH == /* ]] ||
  { echo "the scratch folder is $TRIPLEMILL_SCRATCH; give it an absolute path" >&2 && exit 2; }
)";

// sbatch reads quotes and backslashes, and expands nothing.
std::string directive(std::string_view option) {
  if (option.find_first_of("\r\n") != std::string::npos) {
    io::refuse("sbatch cannot take a line end in '{}'; choose another name", io::excerpt(option));
  }
  const std::size_t value = option.find('=') + 1;  // 0 where there is none.
  return fmt::format("#SBATCH {}{}\n", option.substr(0, value),
                     quoted(option.substr(value), "\"\\"));
}

std::string time_text(std::int64_t seconds) {
  const std::int64_t hours = seconds / 3600;
  return fmt::format("{}{:02}:{:02}:{:02}", hours < 24 ? "" : fmt::format("{}-", hours / 24),
                     hours % 24, seconds / 60 % 60, seconds % 60);
}

// A backslash anywhere in the path turns off Slurm's %j.
bool slurm_can_name_logs(const Places& places) {
  return !io::contains(places.folder.native(), '\\');
}

// Given a range and --ntasks-per-node, Slurm 22.05 counts the tasks of the fewest nodes and grants
// no more nodes than that. So the job asks for CPUs, and its launcher places the tasks.
bool launcher_places_tasks(const Resources& asked) {
  return asked.tasks_per_node > 0 && io::contains(asked.nodes, '-');
}

std::string_view job_id(const Job& job) {
  return job.resources.array > 0 ? "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" : "$SLURM_JOB_ID";
}

std::string directives(const Job& job, const Places& places) {
  const Resources& asked = job.resources;
  std::string text;
  const auto add = [&](std::string_view name, const auto& value, bool is_wanted = true) {
    if (is_wanted) text += directive(fmt::format("--{}={}", name, value));
  };
  add("job-name", std::string(job_prefix) + job.name);
  add("partition", asked.partition, !asked.partition.empty());
  add("account", asked.account, !asked.account.empty());
  add("qos", asked.qos, !asked.qos.empty());
  add("constraint", asked.constraint, !asked.constraint.empty());
  add("array", fmt::format("1-{}", asked.array), asked.array > 0);
  add("nodes", asked.nodes, !asked.nodes.empty());
  add("ntasks", asked.tasks, asked.tasks > 0);
  if (launcher_places_tasks(asked)) {
    add("mincpus", asked.tasks_per_node * std::max<std::int64_t>(asked.cpus_per_task, 1));
  } else {
    add("ntasks-per-node", asked.tasks_per_node, asked.tasks_per_node > 0);
  }
  add("cpus-per-task", asked.cpus_per_task, asked.cpus_per_task > 0);
  add("mem", asked.memory, !asked.memory.empty());
  add("time", time_text(asked.time_s), asked.time_s > 0);
  for (const auto& [name, value] : asked.handed_on) add(name, value);
  if (asked.exclusive) text += directive("--exclusive");
  const std::string log = io::replace_all((places.folder / job.name).native(), "%", "%%");
  add("output", slurm_can_name_logs(places) ? log + (asked.array > 0 ? "-%A_%a.log" : "-%j.log")
                                            : "/dev/null");
  add("open-mode", "append");
  if (job.result.empty()) {
    add("signal", fmt::format("B:USR1@{}", asked.stop_before_s));
    if (asked.requeues > 0) text += directive("--requeue");
  }
  for (const std::string& option : asked.sbatch_options) text += directive(option);
  return text;
}

std::string environment(const Resources& asked, const Places& places) {
  std::string text = fmt::format("cd {}\n", word(places.working_folder.native()));
  if (!asked.modules.empty()) {
    text +=
        "# shellcheck source=/dev/null\ntype module &>/dev/null || source /etc/profile || true\n";
    text += fmt::format("module load {}\n", words(asked.modules));
  }
  for (const std::string& line : asked.setup) text += io::replace_all(line, "\r\n", "\n") + '\n';
  return text + fmt::format("triplemill={}\n", word(places.program.native()));
}

// Intel's mpirun is a shell script around this program, and dies of the signal that it should pass
// on.
std::string mpirun_name(const Places& places) {
  return places.mpi_name.starts_with("Intel") ? "mpiexec.hydra" : "mpirun";
}

std::string launcher(const Resources& asked, const Places& places) {
  std::string text;
  io::Strings command{asked.launcher};
  std::string total;
  if (asked.launcher == "srun") {
    if (asked.cpus_per_task > 0) text = "export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK\n";
    text += "# The ranks end together. If some are left, the others have died.\n";
    command.insert(command.end(), {"--kill-on-bad-exit=0", "--wait=30"});
    if (!asked.launcher_options && !places.srun_plugin.empty())
      command.push_back("--mpi=" + places.srun_plugin);
    if (launcher_places_tasks(asked))
      command.push_back(fmt::format("--ntasks-per-node={}", asked.tasks_per_node));
  } else {
    text =
        R"(# mpirun has srun start one daemon on each node, and these would give it one task's CPUs.
unset SRUN_CPUS_PER_TASK SLURM_CPUS_PER_TASK SLURM_TRES_PER_TASK
)";
    command[0] = mpirun_name(places);
    if (command[0] != asked.launcher)
      text += "export I_MPI_HYDRA_BOOTSTRAP=${I_MPI_HYDRA_BOOTSTRAP:-slurm}\n";
    if (launcher_places_tasks(asked) && places.has_open_mpi) {
      command.insert(command.end(), {"--map-by", fmt::format("ppr:{}:node", asked.tasks_per_node)});
    } else if (launcher_places_tasks(asked)) {
      text += "export I_MPI_JOB_RESPECT_PROCESS_PLACEMENT=0\n";
      command.insert(command.end(), {"-ppn", std::to_string(asked.tasks_per_node)});
      total = fmt::format(R"sh( -n "$((SLURM_JOB_NUM_NODES * {}))")sh", asked.tasks_per_node);
    }
  }
  for (const auto& option : asked.launcher_options.value_or(io::Strings{}))
    command.push_back(option);
  return text + fmt::format("launch=({}{})\n", words(command), total);
}

// Bash runs a trap only between commands or in `wait`, hence the background.
constexpr std::string_view stoppable = R"(
# Runs a command, and passes a signal on to it. It then saves its work and exits with 75.
stopping='' child=''
trap 'stopping=yes; [[ -z $child ]] || kill -USR1 "$child" 2>/dev/null || true' USR1 TERM INT
stoppable() {
  local status=0
  [[ -z $stopping ]] || return 75
  "$@" &
  child=$!
  while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
  wait "$child" || status=$?
  child=''
  if [[ -n $stopping ]] && ((status != 0)); then return 75; fi
  return "$status"
}
)";

std::string step_function(const Job& job, const Places& places) {
  std::string_view cleaning;
  if (job.runs_systems) {
    cleaning =
        R"(  # Ranks clear their scratch folders, unless Slurm kills them and their helpers at once.
  srun --ntasks="$SLURM_JOB_NUM_NODES" --ntasks-per-node=1 --mpi=none \
    rm -rf -- "$TRIPLEMILL_SCRATCH" || true
)";
  }
  return fmt::format(
      R"sh(
# Ends the job if the command fails, and requeues it if the command was stopped.
step() {{
  local status=0 job={job} requeues={requeues} folder={folder} saved
  local notes=$folder/.{name}-$job
  # After the kernel has killed a system for memory, srun exits with 1 whatever the ranks did.
  # After a signal, MPICH's mpirun may exit with 0. So rank 0 tells how the command ended.
  rm -f "$notes.status"
  {status_variable}=$notes.status stoppable "$@" || status=$?
  case $(cat "$notes.status" 2>/dev/null) in
    0) status=0 ;;
    75) status=75 ;;
    [12]) ((status != 0)) || status=1 ;;
  esac
  rm -f "$notes.status"
{cleaning}  ((status != 0)) || return 0
  if ((status != 75)) || [[ -e $folder/{cancel_mark}{whole_job} ]] ||
    [[ $(squeue --noheader --jobs="$job" --format=%T) != *RUNNING ]]; then
    exit "$status"
  fi
  saved=$("$triplemill" slurm saved "$folder" {name}) || saved=''
  if [[ -n $saved && $saved == "$(cat "$notes.saved" 2>/dev/null)" ]]; then
    echo "{stalled_words}, so it does not requeue itself; give it more time" >&2
  elif ((${{SLURM_RESTART_COUNT:-0}} < requeues)); then
    echo "$saved" >"$notes.saved" || true
    echo "requeueing the job" >&2
    scontrol requeue "$job"
  else
    echo "the job may requeue itself $requeues times and no more; submit it again to go on" >&2
  fi
  exit "$status"
}}
)sh",
      fmt::arg("job", job_id(job)), fmt::arg("requeues", job.resources.requeues),
      fmt::arg("folder", word(places.folder.native())), fmt::arg("name", job.name),
      fmt::arg("status_variable", status_variable), fmt::arg("cleaning", cleaning),
      fmt::arg("cancel_mark", cancel_mark), fmt::arg("stalled_words", stalled_words),
      fmt::arg("whole_job", job.resources.array > 0 ? "$SLURM_ARRAY_JOB_ID" : "$job"));
}

constexpr std::string_view submit_function = R"sh(
# Jobs inherit this environment. What an interactive job has put into it must not shape them.
for name in "${!PMI_@}" "${!PMIX_@}" "${!OMPI_COMM_WORLD_@}" "${!MPI_LOCAL@}"; do
  [[ $name == PMIX_MCA_* ]] || unset "$name"
done
if [[ -n ${SLURM_JOB_ID:-} ]]; then
  if [[ ${TMPDIR:-}/ == *[^0-9]"$SLURM_JOB_ID"[^0-9]* ]]; then unset TMPDIR; fi
  for name in "${!SLURM@}" "${!SRUN_@}"; do
    case $name in
      SLURM_CONF | SLURM_CONF_SERVER | SLURM_CLUSTERS | SLURM_JWT | SLURM_SACK_*) ;;
      *) unset "$name" ;;
    esac
  done
fi

# To sbatch, a variable such as SBATCH_PARTITION outweighs the script. Here the script wins.
submit() (
  unset SBATCH_ARRAY_INX SBATCH_ERROR SBATCH_NO_REQUEUE SBATCH_WAIT
  while read -r option; do
    case $option in
      time) unset SBATCH_TIMELIMIT ;;
      mem | mem-per-*) unset "${!SBATCH_MEM_PER_@}" ;;
      clusters) unset SBATCH_CLUSTERS SLURM_CLUSTERS ;;
      *) option=${option^^} && unset "SBATCH_${option//-/_}" ;;
    esac
  done < <(sed -n 's/^#SBATCH --\([a-z-]*\).*/\1/p' "$1")
  # Under mpirun some ranks are in the batch step, which only sbatch can shield.
  if grep -q '^export SLURM_OOM_KILL_STEP=0' "$1" && [[ $(sbatch --help) == *--oom-kill-step* ]]; then
    set -- "$@" --oom-kill-step=0
  fi
  sbatch --parsable "${@:2}" "$1"
)
)sh";

}  // namespace

std::string batch_script(const Job& job, const Places& places) {
  const Resources& asked = job.resources;
  std::string text = fmt::format("#!/bin/bash\n# {}\n{}", job.purpose, directives(job, places));
  if (!slurm_can_name_logs(places)) {
    text += fmt::format("exec >>{}\"-{}.log\" 2>&1\n", word((places.folder / job.name).native()),
                        job_id(job));
  }
  text += fmt::format(R"(
set -e
trap 'echo "{}$?" >&2' EXIT
echo "$(date '+%F %T'){}$((${{SLURM_RESTART_COUNT:-0}} + 1)), on $SLURM_JOB_NODELIST" >&2
)",
                      last_words, first_words);
  // Without a trap, a signal would leave the status of the last command in the log.
  text += job.result.empty() ? std::string(stoppable) + '\n' : "trap 'exit 143' TERM\n";
  if (job.runs_systems) {
    text += "# A system that is killed for memory must not take the ranks with it.\n";
    text += "export SLURM_OOM_KILL_STEP=0\n";
  }
  text += environment(asked, places);
  text += R"(# Steps get this environment even after sbatch --export=NONE, and squeue hides no job.
export SLURM_EXPORT_ENV=ALL
unset "${!SQUEUE_@}"
if [[ -n ${SLURM_CLUSTERS:-} ]]; then SLURM_CLUSTERS=$SLURM_CLUSTER_NAME; fi
)";
  if (job.runs_systems) {
    text +=
        fmt::format("TRIPLEMILL_SCRATCH={}/$(mktemp -u triplemill-job-XXXXXXXX)\n{}",
                    asked.scratch.empty() ? "${TMPDIR:-/tmp}" : word_with_variables(asked.scratch),
                    exporting_scratch);
  }
  const bool is_launched = job.is_launched();
  if (is_launched) text += launcher(asked, places);
  if (job.result.empty()) text += step_function(job, places);
  text += '\n';
  for (const io::Strings& command : job.commands) {
    text += fmt::format(R"({}{}"$triplemill" {})", job.result.empty() ? "step " : "",
                        is_launched ? R"("${launch[@]}" )" : "", words(command));
    if (asked.array > 0) text += fmt::format(R"( --share "$SLURM_ARRAY_TASK_ID/{}")", asked.array);
    if (!job.result.empty() && &command == &job.commands.back())
      text += " >" + word(job.result.native());
    text += '\n';
  }
  if (!job.result.empty()) text += fmt::format("cat {}\n", word(job.result.native()));
  return text;
}

std::string trial_script(const Job& job, const Places& places) {
  return fmt::format(R"sh({}
script=$(mktemp) || exit 0
trap 'rm -f "$script"' EXIT
printf '#!/bin/bash\n%s' {} >"$script"
submit "$script" "$@"
)sh",
                     submit_function, word(directives(job, places)));
}

std::string submit_script(const std::vector<Job>& jobs, const Places& places) {
  return fmt::format(R"sh(#!/bin/bash
# Submits the jobs. Each waits for the one before it, and is cancelled if that one fails.
set -e
cd {0}
{3}
names=({1})
ids=() after=() where=() list=''
for name in "${{names[@]}}"; do
  if ! answer=$(submit "$name.sh" "${{after[@]}}" "${{where[@]}}"); then
    unset "${{!SCANCEL_@}}"
    ((${{#ids[@]}} == 0)) || scancel "${{where[@]}}" "${{ids[@]}}"
    echo "sbatch refused $PWD/$name.sh, so no job is queued" >&2
    exit 1
  fi
  # A job can wait only for one on its own cluster.
  IFS=';' read -r id cluster <<<"${{answer##*$'\n'}}"
  [[ -z $cluster ]] || where=("--clusters=$cluster")
  ids+=("$id")
  after=("--dependency=afterok:$id" --kill-on-invalid-dep=yes)
  list+="$name $id${{cluster:+ $cluster}}"$'\n'
done
printf %s "$list" | tee {2}
)sh",
                     word(places.folder.native()), words(io::names_of(jobs)), job_list_name,
                     submit_function);
}

std::string local_script(const std::vector<LocalStep>& steps, const Resources& resources,
                         const Places& places) {
  std::string text = "#!/bin/bash\n# Runs a scaling study without Slurm.\nset -e\n";
  text += environment(resources, places);
  if (!resources.scratch.empty()) {
    text += fmt::format("TRIPLEMILL_SCRATCH={}\n{}", word_with_variables(resources.scratch),
                        exporting_scratch);
  }
  io::Strings launch = resources.launcher_options.value_or(io::Strings{});
  launch.insert(launch.begin(), mpirun_name(places));
  text += fmt::format("launch=({})\n{}\n", words(launch), stoppable);
  for (const auto& [ranks, command] : steps) {
    if (ranks > 0) text += fmt::format(R"(stoppable "${{launch[@]}}" -n {} )", ranks);
    text += fmt::format("\"$triplemill\" {}{}\n", words(command), ranks > 0 ? " >&2" : "");
    // After a signal, MPICH's mpirun may exit with 0 whatever the ranks did.
    if (ranks > 0) text += "[[ -z $stopping ]] || exit 75\n";
  }
  return text;
}

}  // namespace triplemill::slurm
