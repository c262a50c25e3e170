//! Runs shards as Slurm job arrays. The nodes must see this program and the pipeline's folder at the same paths.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use serde::Deserialize;

use super::local::{failure_path, program, unfinished};
use super::shard::Shard;
use crate::error::At;
use crate::support::text::counted;
use crate::support::{console, files};
use crate::{Error, Result};

/// Slurm's default `MaxArraySize` allows this many tasks.
const LARGEST_ARRAY: usize = 1000;

/// Submissions in a row that may end without one new row.
const FRUITLESS_ROUNDS: usize = 3;

/// The queue is looked at soon, then ever less often.
const FIRST_POLL: Duration = Duration::from_millis(500);
const LONGEST_POLL: Duration = Duration::from_secs(15);

/// A busy controller may fail to answer this many times in a row.
const SILENT_POLLS: usize = 10;

/// What each task asks of the cluster.
#[derive(Clone, Debug, Default, clap::Args, Deserialize)]
#[command(next_help_heading = "Slurm (also under [slurm] in the pipeline)")]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Slurm {
    /// The partition to submit to
    #[arg(long, value_name = "NAME", alias = "slurm-partition")]
    partition: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME", alias = "slurm-account")]
    account: Option<String>,
    /// The wall time of a task, as sbatch takes it: 01:00:00
    #[arg(long, value_name = "TIME", alias = "slurm-time")]
    time: Option<String>,
    /// The memory of a task, as sbatch takes it: 4G
    #[arg(long, value_name = "SIZE", aliases = ["mem", "slurm-memory"])]
    memory: Option<String>,
    /// Any other option of sbatch, such as --sbatch=--exclusive; may be repeated
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
}

fn output(command: &mut Command) -> Result<String, String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| format!("cannot run {name}: {error}; is this a Slurm cluster?"))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned()),
        false => Err(format!("{name} failed: {}", String::from_utf8_lossy(&output.stderr).trim())),
    }
}

impl Slurm {
    /// These settings, and `file`'s where these have none.
    pub fn or(self, file: Slurm) -> Slurm {
        Slurm {
            partition: self.partition.or(file.partition),
            account: self.account.or(file.account),
            time: self.time.or(file.time),
            memory: self.memory.or(file.memory),
            sbatch: [file.sbatch, self.sbatch].concat(),
        }
    }

    /// Submits whatever `shards` lack, waits, and submits again what is still missing. Scripts and logs go to `folder`.
    pub fn run(&self, shards: &[&Shard], folder: &Path) -> Result<()> {
        let folder = std::path::absolute(folder).at(folder)?;
        // The jobs of a run that was killed go on, and are waited for, not doubled.
        let submitted = folder.join("jobs");
        wait(&std::fs::read_to_string(&submitted).unwrap_or_default())?;
        let (mut last, mut fruitless) = (None, 0);
        loop {
            files::remove(&submitted)?;
            let (open, rows) = unfinished(shards.iter().copied())?;
            fruitless = if last == Some(rows) { fruitless + 1 } else { 0 };
            if open.is_empty() {
                return Ok(());
            } else if fruitless == FRUITLESS_ROUNDS {
                return Err(Error::file(
                    &folder,
                    format!("{} keep ending without a row; see the logs here", counted(open.len(), "task")),
                ));
            }
            let mut jobs = Vec::new();
            for array in open.chunks(LARGEST_ARRAY) {
                let job = self.submit(array, &folder)?;
                let verb = if last.is_some() { "resubmitted" } else { "submitted" };
                console::note(format_args!("slurm: {verb} {} as job {job}", counted(array.len(), "task")));
                jobs.push(job);
                files::write(&submitted, jobs.join(","))?;
            }
            wait(&jobs.join(","))?;
            if let Some(cause) = open.iter().find_map(|shard| std::fs::read_to_string(failure_path(&shard.path)).ok()) {
                return Err(Error::Failed(cause));
            }
            last = Some(rows);
        }
    }

    fn submit(&self, shards: &[&Shard], folder: &Path) -> Result<String> {
        let quote = |path: &Path| {
            let path = std::path::absolute(path).at(path)?;
            let quoted = path.to_str().and_then(|text| shlex::try_quote(text).ok().map(String::from));
            quoted.ok_or_else(|| Error::file(&path, "this path cannot be written into a job script"))
        };
        let (program, mut script) = (quote(&program()?)?, "#!/bin/sh\ncase \"$SLURM_ARRAY_TASK_ID\" in\n".to_owned());
        for (task, shard) in shards.iter().enumerate() {
            files::remove(&failure_path(&shard.path))?;
            script += &format!("{task}) exec {program} shard {} ;;\n", quote(&shard.path)?);
        }
        let path = folder.join("array.sh");
        files::write(&path, script + "esac\n")?;
        let mut sbatch = Command::new("sbatch");
        sbatch.current_dir(folder).args([
            "--parsable",
            "--job-name=poibench",
            "--cpus-per-task=1",
            "--output=%A_%a.log",
        ]);
        sbatch.arg(format!("--array=0-{}", shards.len() - 1));
        let options =
            [("partition", &self.partition), ("account", &self.account), ("time", &self.time), ("mem", &self.memory)];
        sbatch.args(options.iter().filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?))));
        let answer = output(sbatch.args(&self.sbatch).arg(&path)).map_err(Error::Failed)?;
        let job =
            answer.lines().last().and_then(|line| line.split(';').next()).filter(|job| job.parse::<u64>().is_ok());
        job.map(str::to_owned).ok_or_else(|| Error::Failed(format!("sbatch gave no job number: {answer}")))
    }
}

/// Returns when no task of the comma-separated `jobs` is queued or running.
fn wait(jobs: &str) -> Result<()> {
    let (mut pause, mut silent, mut bar) = (FIRST_POLL, 0, None);
    while !jobs.is_empty() {
        match output(
            Command::new("squeue").args(["--noheader", "--array", "--format=%i"]).arg(format!("--jobs={jobs}")),
        ) {
            Ok(tasks) if tasks.is_empty() => break,
            Ok(tasks) => {
                let left = tasks.lines().count() as u64;
                let bar = bar.get_or_insert_with(|| console::bar("slurm tasks", left));
                bar.set_position(bar.length().unwrap_or(0).saturating_sub(left));
                silent = 0;
            }
            Err(cause) if cause.contains("Invalid job id") => break,
            Err(cause) if silent == SILENT_POLLS || cause.starts_with("cannot run") => {
                return Err(Error::Failed(cause));
            }
            Err(_) => silent += 1,
        }
        std::thread::sleep(pause);
        pause = pause.mul_f64(1.1).min(LONGEST_POLL);
    }
    Ok(())
}
